"""What the tests of the readers share."""

import io

import pytest

from distmhd import InputError, read
from tests import oracle


def parse(content, **options):
    return read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def labelled(formula):
    """The solutions as users see them, sorted, and with any repeats kept."""
    return sorted([formula.label(x) for x in sorted(true)] for true in oracle.solutions(formula))


def solved(content, **options):
    return labelled(parse(content, **options))


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        parse(content, **options)
    return str(caught.value)


def assert_well_formed(formula):
    """What the solver may rely on, whatever was read."""
    assert formula.names is None or len(set(formula.names)) == len(formula.names) == formula.variables
    for c in formula.constraints:
        assert type(c.literals) is tuple
        assert all(type(x) is int and 1 <= abs(x) <= formula.variables + formula.helpers for x in c.literals)
        assert all(type(weight) is int and 1 <= weight <= 10**9 for _, weight in c.terms())
        assert c.weights is None or max(c.weights) > 1
        assert all(type(bound) is int and -1 <= bound <= sum(w for _, w in c.terms()) + 1 for bound in (c.low, c.high))


# One problem in every format that can state it: options 1 and 2 together, or option 3 alone.
SAMPLES = {
    "dimacs": "c two covers\np cnf 3 2\n1 3 0\n2 3 0\n",
    "opb": "* #variable= 3 #constraint= 2\n+1 x1 +1 x3 = 1 ;\n+1 x2 +1 x3 = 1 ;\n",
    "dlx": "| two covers\nmon tue | room\nmon room\ntue\nmon tue room\n",
    "ec": "2 3\nmon tue\nmon\ntue\nmon tue\n",
    "miniexact": "< mon tue >\nmon;\ntue;\nmon tue;\n",
    "orlib": "2 3\n10 1 1\n20 1 2\n25 2 1 2\n",
    "orlib2": "2 3\n10 7 1 1\n20 8 1 2\n25 9 2 1 2\n",
    "matrix": "shift,Mon,Tue\nearly,1,0\nlate,0,1\nboth,1,1\n",
    "mps": (
        "NAME covers\nROWS\n N cost\n E mon\n E tue\nCOLUMNS\n M 'MARKER' 'INTORG'\n a mon 1\n b tue 1\n"
        " c mon 1 tue 1\n M 'MARKER' 'INTEND'\nRHS\n R mon 1 tue 1\nBOUNDS\n UP B a 1\n BV B b\n BV B c\nENDATA\n"
    ),
    "lp": "Minimize\n cost: a + b + c\nSubject To\n mon: a + c = 1\n tue: b + c = 1\nBinaries\n a b c\nEnd\n",
    "vqcount": '{"num_nodes": 3, "cnf_ini": [[1, 3], [2, 3]]}\n',
}
