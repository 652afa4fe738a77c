"""Run one cell or a sweep, such as `python run.py -m circuit=qv qpus=2,4`."""

import sys

from partitioner.collecting import start_without_collecting

if __name__ == "__main__":
    start_without_collecting()
    try:
        from ebitlab.sweep.main import main
    except ModuleNotFoundError as missing:
        sys.exit(f"{missing}: run `make setup`, then `. .venv/bin/activate`.")
    sys.exit(main(sys.argv[1:]))
