"""All that a kernel's machine code depends on, apart from its source."""

import sys
import sysconfig
from functools import cache
from typing import NamedTuple

import llvmlite
import numba
import numpy as np
from numba.core.registry import cpu_target

_SETTINGS = (
    *("OPT", "BOUNDSCHECK", "DEBUGINFO_DEFAULT", "DEBUG_NRT", "NRT_STATS"),
    *("LOOP_VECTORIZE", "SLP_VECTORIZE", "USING_SVML"),
)
_SOFTWARE = {"python": "Python", "numba": "Numba", "llvmlite": "llvmlite", "numpy": "NumPy"}


class Target(NamedTuple):
    """Of Python's and NumPy's versions, it has the part that fixes their binary interfaces."""

    python: str
    numba: str
    llvmlite: str
    numpy: str
    settings: str  # Numba's
    system: str  # LLVM's triple, and Python's binary interface
    processor: str
    features: str  # as in "+avx2,-avx512f"

    @property
    def instruction_sets(self) -> set[str]:
        return {feature[1:] for feature in self.features.split(",") if feature.startswith("+")}

    def why_not_for(self, other: "Target") -> str | None:
        """What this target has that `other` lacks, or None if its code runs there."""
        for field, name in _SOFTWARE.items():
            if (own := getattr(self, field)) != (theirs := getattr(other, field)):
                return f"{name} {own}, not {theirs}"
        if self.system != other.system:
            return "another kind of computer"
        if self.settings != other.settings:
            return "other settings of Numba"
        return None if self.instruction_sets <= other.instruction_sets else "a newer processor"


@cache
def this_target() -> Target:
    """The processor is this one, unless NUMBA_CPU_NAME and NUMBA_CPU_FEATURES describe another."""
    triple, processor, features = cpu_target.target_context.codegen().magic_tuple()
    return Target(
        python="{}.{}".format(*sys.version_info),
        numba=numba.__version__,
        llvmlite=llvmlite.__version__,
        numpy=np.__version__.partition(".")[0],
        settings=" ".join(repr(getattr(numba.config, name, None)) for name in _SETTINGS),
        system=f"{triple} {sysconfig.get_config_var('SOABI')}",
        processor=processor,
        features=features,
    )
