"""Other people's methods, to compare with. These names are the package's whole public API."""

from baselines.disqco.adapter import Disqco
from baselines.fgp_roee import FgpRoee
from baselines.memq.adapter import MemqDqc
from baselines.mt_kahypar import MtKaHyPar
from baselines.naive import Naive
from baselines.pytket.adapter import PytketDqc
from baselines.sabre.method import QiskitSabre
from baselines.telesabre.adapter import TeleSabre

__all__ = [
    "Disqco",
    "FgpRoee",
    "MemqDqc",
    "MtKaHyPar",
    "Naive",
    "PytketDqc",
    "QiskitSabre",
    "TeleSabre",
]
