"""Compile every engine now, on two cores, so that no test, chapter or reader waits for one."""

import itertools

import cpmlib as cpm
from cpmlib.browser.module import CannotBuild, webassembly


def native() -> None:
    for dim, j in itertools.product((2, 3), (1, [1])):  # unequal adhesion has a kernel of its own
        cpm.Simulation(cpm.Model(dim=dim, j_cell_medium=j)).sites()
    cpm.simulate(cpm.Particles(), 1)


try:
    webassembly(meanwhile=native)
except CannotBuild as error:  # not fatal, since a book with still pictures is still a book
    print(f"Pages will show still pictures: {error}")
native()
