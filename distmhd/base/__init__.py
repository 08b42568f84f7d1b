"""What every part of the package may use: the version, and text and numbers for people."""

from distmhd.base.numbers import format_duration, format_size, rounded
from distmhd.base.text import counted, printable, quoted
from distmhd.base.version import VERSION
