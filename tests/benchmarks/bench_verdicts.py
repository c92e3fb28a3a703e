"""How many verdicts move with the seed, and how long the scoreboard takes."""

import time
from itertools import combinations

import numpy as np
import pandas as pd

import brrlib as brr
from brrlib.papers.comparison.rule import DIFFERS, TOO_WIDE

SEEDS = range(1, 6)


def main():
    columns, seconds, unexplained, wide = {}, [], [], []
    for seed in SEEDS:
        start = time.process_time()
        board = brr.reproduce(seed=seed).set_index(["paper", "table", "cell"])
        seconds.append(time.process_time() - start)
        columns[seed] = board["verdict"]
        unexplained.append(int(((board["verdict"] == DIFFERS) & (board["cause"] == "")).sum()))
        wide.append(int(board["caveat"].str.contains(TOO_WIDE).sum()))
    verdicts = pd.DataFrame(columns)
    print(verdicts.apply(pd.Series.value_counts).rename_axis(columns="seed"), end="\n\n")

    changes = [(verdicts[a] != verdicts[b]).sum() for a, b in combinations(SEEDS, 2)]
    moving = verdicts[verdicts.nunique(axis=1) > 1]
    print(f"Between two seeds: {np.mean(changes):.1f} change on average, {max(changes)} at most")
    print(f"Not the same for every seed: {len(moving)} of {len(verdicts)}")
    print(f"Differ with no known cause, by seed: {unexplained}")
    print(f"Ranges too wide to be evidence, by seed: {wide}")
    print(f"Processor time for one run: {np.median(seconds):.0f} s (median)", end="\n\n")
    print(moving.map(lambda verdict: verdict.split()[0]).to_string())


if __name__ == "__main__":
    main()
