"""Our side of Slud and Thibaudeau's Table 1.

**The fit.** The constants (c, a, β) of the four ν arrays are not printed. A *reconstruction*
takes a and β at random from the values that the paper lists, and solves for c so that the array
has its printed ``missp``, give or take rounding. Those four figures are the only printed ones
read here, and they are marked as fitted. At ω = 0.1 it also takes a new random split.

**The ranges.** A calculated column is worked out for many reconstructions. For a simulated
column, every row of the table is simulated in full on one reconstruction. The surveys are put
on a common scale by dividing by large-sample theory, and pooled for each q. A repeat of the
paper's study resamples 1,000 of them, and returns to the scale of another reconstruction. Its
departure from the pool is stretched to allow for the pool's own error.

**The cause.** Column 7 is also worked out with one misplaced index, a guess that was made after
seeing the table. The book's page on Slud and Thibaudeau's table weighs it.
"""

from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from brrlib.papers.comparison.rule import CHOSEN, OUR_FORMULA, Figure, Range, printed_figures
from brrlib.papers.slud import limits, population, simulate

N = 4000  # the sample size; the table's scale, f², is f/N times this
STUDY = 1000  # the paper's draws for each row
COPIES, OMEGAS = (4, 16), (0, 0.1)

SCALE = "Variances are multiplied by f², not f/N."
RECONSTRUCTED = "The range covers the unpublished constants, and at ω = 0.1 the random split."
READINGS = {
    "simulated VY": "The average is read as that of (14), which estimates (18).",
    "first SD": "The column is read as the SD of the BRR variance (4), not of (10).",
    "second SD": "The column is read as the SD of (11), not of (4).",
}
NOTES = {
    "SDcond": "Computed as the SD of ν(H|l,m,k). The text's other definition, with ν(l|m,k,H), "
    "fits no better: neither falls with q as the table does.",
    "V_SL": "Formula (19), as §4 first says; its account of the table cites (11). " + RECONSTRUCTED,
    "E(V_BRR)": "Computed as (18) + fN·V*; Proposition 4 is not in the text. " + RECONSTRUCTED,
    "V(Y)": "Formula (18). By §3.3 it equals E(V_BRR) at ω = 0; the printed columns do not.",
}
CAVEATS = {"E(V_BRR)": OUR_FORMULA} | dict.fromkeys(READINGS, CHOSEN)
SLIP = "misplaced index in the true variance"


def figures(*, seed: int = 1) -> list[Figure]:
    """The 112 figures of Table 1, and the four values of ``missp``."""
    return _figures(seed, draws=800, repeats=1000)


def _figures(seed: int, *, draws: int, repeats: int) -> list[Figure]:
    rng = np.random.default_rng(seed)
    printed = printed_figures("slud").query("table == 'missp'")
    fits = dict(zip(printed["cell"], printed["printed"].astype(float), strict=True))
    found = [
        Figure(
            "missp",
            array,
            Range.exact(limits(**population(missp=missp)).missp),
            fitted=True,
            note="The array's unpublished constant c is solved from this figure.",
        )
        for array, missp in fits.items()
    ]
    theory = {
        (array, omega): pd.DataFrame(_theory(**_guess(missp, omega, rng)) for _ in range(repeats))
        for (array, missp), omega in product(fits.items(), OMEGAS)
    }
    for q in COPIES:
        guesses = [_guess(missp, omega, rng) for missp, omega in product(fits.values(), OMEGAS)]
        pool = pd.concat(_standardized(guess, q, draws, rng) for guess in guesses)
        studies = _repeat_study(pool, repeats, rng)
        for (array, omega), table in theory.items():
            found += _row(f"{array}, q={q}, ω={omega}", _copied(table, q), studies)
    return found


def _row(label: str, theory: pd.DataFrame, studies: pd.DataFrame) -> list[Figure]:
    """One row of the table. Each variance has what the text describes, and what is meant."""
    brr_sd = theory["brr_sd"] * studies["brr"]
    columns = {
        "E(V_BRR)": (theory["brr"], theory["brr"]),
        "V_SL": (theory["sarndal_lundstrom"], theory["sarndal_lundstrom"]),
        "V(Y)": (theory["true"], theory["true"]),
        "simulated VY": (theory["true"], theory["true"] * studies["refined"]),
        "first SD": (theory["true"] * studies["complete"], brr_sd),
        "second SD": (brr_sd, theory["usable_sd"] * studies["usable"]),
    }
    sd_cond = Range.central(theory["sd_cond"])
    return [Figure("Table 1", f"{label}: SDcond", sd_cond, note=NOTES["SDcond"])] + [
        Figure(
            "Table 1",
            f"{label}: {name}",
            Range.central(literal),
            Range.central(N * meant),
            correction=f"{SCALE} {READINGS.get(name, '')}".strip(),
            note=NOTES.get(name, RECONSTRUCTED),
            caveat=CAVEATS.get(name, ""),
            conjectured=Range.central(N * theory["slipped"]) if name == "V(Y)" else None,
            cause=SLIP,
        )
        for name, (literal, meant) in columns.items()
    ]


def _guess(missp: float, omega: float, rng: np.random.Generator) -> dict[str, Any]:
    """The arguments of ``population`` for one reconstruction."""
    return {
        "missp": missp + rng.choice([-0.0005, 0, 0.0005]),
        "omega": omega,
        "power": rng.choice([1, 0.5, 0]),
        "tilt": rng.choice([0.01, 0.03]),
        "seed": int(rng.integers(2**32)) if omega else 0,
    }


@lru_cache(maxsize=128)  # at ω = 0 there are few reconstructions, and they recur
def _theory(**guess: Any) -> dict[str, float]:
    """Large-sample means and standard deviations of the estimators, for the first five PSUs."""
    setting = population(q=1, **guess)
    result = limits(**setting)
    nu, sigma2 = setting["nu"], setting["sigma2"]
    p, mu = setting["response_rates"][:, None, None, None], setting["means"][:, None]
    c, beta = result.factors[:, None, None], result.respondent_means[:, None, None]

    halves = nu.sum((0, 1))
    mix = nu / halves

    def in_half(values: Any) -> Any:
        return (mix * values).sum((0, 1))

    def psu_variances(mean: Any, variance: Any, silent: Any) -> Any:
        """Each PSU's part in the variance of a sum, from a respondent's and anyone else's terms."""
        square = in_half(p * (mean**2 + variance) + (1 - p) * silent**2)
        return (halves * (square - in_half(p * mean + (1 - p) * silent) ** 2)).sum(axis=1)

    # (18) subtracts a term in each half's mean. The slip takes β there from the true cell.
    half_mean, slipped_mean = (in_half(b + p * c * (mu - b)) for b in (beta, beta[..., None]))

    # (5) is a sum of squares of independent normal differences.
    noise = psu_variances(beta + c * (mu - beta), c**2 * sigma2, beta)
    offset = N * ((halves * half_mean) @ [1, -1]) ** 2

    # (11), by the delta method. A respondent adds c² y² + 2 b y + c (c - 1) β² directly, and
    # everybody moves it through the cell's adjustment factor, by (1 - I c) * pull.
    centre = in_half(p * c * mu)
    b = -c * (centre + (c - 1) * beta)
    slope = p * (2 * c * sigma2 + mu**2 - 2 * centre * mu + (2 * c - 1) * (mu - beta) ** 2)
    pull = c * ((nu * slope).sum((0, 2, 3)) / nu.sum((0, 2, 3)))[:, None, None]
    mean = c**2 * (sigma2 + mu**2) + 2 * b * mu + c * (c - 1) * beta**2 + (1 - c) * pull
    variance = 4 * (c**2 * mu + b) ** 2 * sigma2 + 2 * c**4 * sigma2**2

    split = nu / nu.sum(axis=3, keepdims=True)
    return {
        "true": result.true,
        "slipped": result.true + np.sum(halves * (half_mean**2 - slipped_mean**2)),
        "sarndal_lundstrom": result.sarndal_lundstrom,
        "excess": result.brr - result.true,
        "central": 2 * np.sum(noise**2),
        "noncentral": 4 * np.sum(noise * offset),
        "usable_sd": np.sqrt(psu_variances(mean, variance, pull).sum() / N),
        "sd_cond": split.std(axis=(2, 3)).mean(),
    }


def _copied(theory: pd.DataFrame, q: int) -> pd.DataFrame:
    """The same theory when the five PSUs are copied q times."""
    return theory.assign(
        brr=theory["true"] + theory["excess"] / q,
        brr_sd=np.sqrt(theory["central"] / q + theory["noncentral"] / q**2),
    )


def _standardized(
    guess: dict[str, Any], q: int, draws: int, rng: np.random.Generator
) -> pd.DataFrame:
    """Simulated surveys of one reconstruction, on a scale that all reconstructions share."""
    surveys = simulate(**population(q=q, **guess), draws=draws, seed=int(rng.integers(2**32)))
    theory = _copied(pd.DataFrame([_theory(**guess)]), q).iloc[0]
    deviations = (surveys - surveys.mean()) * np.sqrt(draws / (draws - 1))
    return pd.DataFrame(
        {
            "refined": surveys["refined"] / theory["true"],
            "complete": deviations["complete"] / theory["true"],
            "brr": deviations["brr"] / theory["brr_sd"],
            "usable": deviations["usable"] / theory["usable_sd"],
        }
    )


def _repeat_study(pool: pd.DataFrame, repeats: int, rng: np.random.Generator) -> pd.DataFrame:
    """The average of (14), and the SDs of the others, in repeats of a study of the paper's size."""
    picks = rng.integers(len(pool), size=(repeats, STUDY))
    studies = {}
    for name in pool:
        values, summary = pool[name].to_numpy(), np.mean if name == "refined" else np.std
        departure = summary(values[picks], axis=1) - summary(values)
        studies[name] = summary(values) + departure * np.sqrt(1 + STUDY / len(pool))
    return pd.DataFrame(studies)
