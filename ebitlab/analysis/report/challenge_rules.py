"""What the leaderboard says of its rules, and of how each entry was run."""

import pandas as pd

from ebitlab.analysis.challenge.answers import PEER, YOURS
from ebitlab.analysis.labels import name_in
from ebitlab.analysis.report.blocks import Block, Section, Table
from ebitlab.analysis.report.methods import WHAT
from ebitlab.analysis.words import joined
from ebitlab.challenge.problems import CHECK_GIGABYTES, CHECK_SECONDS

TRACKS = {
    "ideal": "The model of Burt, Chen and Leung: every two QPUs are linked, and communication "
    "qubits are not limited. While it computes, a QPU holds no more of the input's qubits than "
    "its capacity.",
    "sized": "Each QPU has a fixed number of qubits, for data and pairs alike, and only some are "
    "linked. The duration is on a model of trapped ions, and no entry was asked to minimise it.",
    "chips": "A two-qubit gate needs a coupler, and a pair is made on the two ports of a link. In "
    "the two-qubit depth, a SWAP and a pair each count as one gate.",
}
_RULES = [
    "An answer is accepted if the check proves it equal to its problem's circuit, or tests that by "
    "simulation, and it keeps to the machine. It then earns the fewest known e-bits ÷ its own. One "
    "that is wrong, undecided, missing, skipped, failed or out of time earns nothing. A score is "
    "100 times the mean over all of a track's problems, so leaving one out cannot raise it.",
    "Every answer is one OpenQASM file, and all are judged alike, with "
    f"{CHECK_SECONDS} s and {CHECK_GIGABYTES} GB for each. ebitlab's own get no other proof.",
    "Two-qubit gates are those that act on the data or its copies: not pairs, swap, or the gates "
    "that make copies. An answer is marked as rewritten if translating the input gate by gate "
    "cannot give that many, or if its method says so.",
    "To enter, run `ebitlab challenge export FOLDER`, add a distributed.qasm to each problem, and "
    "run `ebitlab challenge score FOLDER --name NAME`. ebitlab's manual has the format.",
]
# By the start of an entry's name
_DIFFERENCES = {
    "pytket": "pytket-dqc never moves a qubit. Its time limit covers building the circuit, which "
    "mostly takes far longer than its search. Where P ran out of time, PE and ESD, which start "
    "from it, were mostly not run. It has no qubit for the half of a pair that is "
    "measured, so on the sized track one of each QPU's spare qubits is kept back for that. Its "
    "embedding can give a full QPU the use of one more qubit. Its own model allows that, and the "
    "ideal track's does not, so such a circuit is right but earns nothing.",
    "disqco": "DISQCO adds communication qubits as it needs them, so it enters only the ideal "
    "track. It groups gates by default, and is also run without that.",
    "memq": "memq-dqc gives each link two communication qubits of its own at each end, so it skips "
    "the sized problems that have too few. It can model couplers, but not a port that holds data, "
    "and ebitlab's adapter does not run it on chips.",
    "telesabre": "TeleSABRE spends a pair on each remote gate or teleportation, and weighs SWAPs "
    "too. Every problem leaves the four empty qubits on each chip that its settings ask for.",
    "qiskit_sabre": "Qiskit's SABRE minimises SWAPs, and knows nothing of e-bits or ports. "
    "ebitlab turns its gates and SWAPs on links into telegates and teleportations.",
}


def sections(answers: pd.DataFrame, part: str) -> list[Section]:
    peers = set(answers.entry[answers.side == PEER])
    blocks: list[Block] = [Table("", _entries(answers))]
    blocks += [
        words for name, words in _DIFFERENCES.items() if any(p.startswith(name) for p in peers)
    ]
    about = "What each is, its settings and versions, and how a peer's model differs."
    return [
        Section("challenge_rules", "The rules", [*_RULES], "How a score comes about.", part),
        Section("challenge_entries", "The entries", blocks, about, part),
    ]


def _entries(answers: pd.DataFrame) -> pd.DataFrame:
    lines = []
    for entry, own in answers[answers.settings.notna()].groupby("entry"):
        last, name = own.iloc[-1], name_in(str(entry))
        what = last.settings.get("_target_", "A folder of answers.")
        if last.side != YOURS:
            what = WHAT.get(name, what)
        settings = {k: v for k, v in last.settings.items() if k != "_target_" and v is not None}
        versions = [f"{key} {value}" for one in own.versions for key, value in one.items()]
        lines.append(
            {
                "entry": entry,
                "what it is": what,
                "time limit": joined(sorted(set(map(_limit, own.time_limit))), "or"),
                "settings": ", ".join(f"{key}={value}" for key, value in settings.items()),
                "versions": ", ".join(dict.fromkeys(versions)),
            }
        )
    return pd.DataFrame(lines)


def _limit(seconds: object) -> str:
    if seconds == "":
        return "not known"
    return f"{seconds:g} s" if isinstance(seconds, int | float) and seconds > 0 else "none"
