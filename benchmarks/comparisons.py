"""The baselines against the figures known for them: `python -m benchmarks.comparisons`."""

import sys
from statistics import fmean, geometric_mean, median

from baselines import FgpRoee, MtKaHyPar, PytketDqc
from benchmarks.paper import instance, measure, reference_cells
from benchmarks.report import Check, at_most, markdown, verdict
from partitioner import SkipError, partition
from partitioner.networks.request import network_for

SEEDS = range(5)


def fgp_roee() -> list[Check]:
    cells = measure(reference_cells(["fgp_roee"]), SEEDS)
    found = []
    for experiment, group in cells.groupby("experiment"):
        ratio = geometric_mean(group.ours / group.published)
        # A baseline that is stronger than the published one is still a fair one.
        found.append(at_most(f"`fgp_roee` ÷ published, `{experiment}`", ratio, 1.07))
    qaoa = cells.query("experiment == 'qaoa'")
    tight = [
        fmean(
            partition(instance("qaoa", n, 0, s), k, FgpRoee(), capacity=n // k).ebits for s in SEEDS
        )
        for n, k in zip(qaoa.qubits, qaoa.qpus, strict=True)
    ]
    ratio = geometric_mean(tight / qaoa.published)
    found.append(at_most("The same for `qaoa` with no spare slot", ratio, 1.07))
    large = cells.query("qubits >= 64")
    speed_ups = large.published_seconds / large.our_seconds
    measured = f"{speed_ups.min():.0f} (geometric mean {geometric_mean(speed_ups):.0f})"
    return [
        *found,
        Check("Its least speed-up from 64 qubits", measured, "≥ 10", speed_ups.min() >= 10),
    ]


def mtkahypar() -> list[Check]:
    found = []
    for name, qubits, qpus, expected in (
        ("cp_fraction", 32, 4, 97),
        ("adder_n64", 64, 4, 12),
        ("qugan_n71", 71, 2, 5),
    ):
        runs = [partition(instance(name, qubits, 0.5, s), qpus, MtKaHyPar(), s) for s in SEEDS]
        ebits, seconds = fmean(r.ebits for r in runs), median(r.seconds for r in runs)
        what = f"`mtkahypar`, {name}, {qubits} qubits on {qpus} QPUs"
        met = ebits <= 1.05 * expected and seconds < 1
        found.append(Check(what, f"{ebits:g} in {seconds:.2f} s", f"≈ {expected} in < 1 s", met))
    return found


def pytket_dqc() -> None:
    rows = []
    for workflow, name, qubits, qpus in (
        *((workflow, "adder_n28", 28, 2) for workflow in ("p", "pe", "esd")),
        ("p", "cp_fraction", 32, 4),
    ):
        method, network = PytketDqc(workflow=workflow), network_for(qubits, qpus)
        reports = [method.report(instance(name, qubits, 0.5, s), network, s) for s in SEEDS]
        counts = ", ".join(str(report.ebits) for report in reports)
        rows.append(
            (
                f"`pytket_{workflow}`",
                name,
                qpus,
                counts,
                f"{median(r.seconds for r in reports):.2f}",
            )
        )
    markdown(("Method", "Circuit", "QPUs", "Self-reported e-bits, by seed", "Seconds"), rows)


def main() -> int:
    try:
        pytket_dqc()
    except SkipError as reason:
        sys.stdout.write(f"{reason}\n\n")
    return verdict(fgp_roee() + mtkahypar())


if __name__ == "__main__":
    sys.exit(main())
