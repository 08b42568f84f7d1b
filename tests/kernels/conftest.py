import pytest

from distmhd.kernels import _native


@pytest.fixture(params=_native.vector_paths())
def vector_path(request):
    _native.use_vector_path(request.param)
    yield request.param
    _native.use_vector_path(_native.vector_paths()[0])
