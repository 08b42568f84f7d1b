"""One side: the solutions of a formula, by simplifying, searching and compiling."""

from distmhd.space.budget import Budget
from distmhd.space.compiler import Blueprint, Compiled, Compiler
from distmhd.space.component import Component, Joins, bits_of, literals_of
from distmhd.space.simplify import Simplified
from distmhd.space.space import Space, Use
