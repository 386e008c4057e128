"""Balancing and aggregating."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import fedcge
from fedcge import sam
from helpers import cli, shared, workbook


def disturbed(seed, n=8):
    """A balanced SAM with zeros and negative cells, and a noisy copy."""
    rng, true = np.random.default_rng(seed), np.zeros((n, n))
    for k in range(2 * n):
        path = rng.permutation(n)[: n if k == 0 else 3]
        true[path, np.roll(path, 1)] += rng.lognormal(3, 1.5) * (-0.3 if k % 5 == 4 else 1)
    names = [f"a{i}" for i in range(n)]
    return pd.DataFrame(true, names, names), pd.DataFrame(true * rng.lognormal(0, 0.1, (n, n)), names, names)


@pytest.mark.parametrize("method", ["gras", "cross-entropy"])
@pytest.mark.parametrize("known", [0, 3, 8])
@pytest.mark.parametrize("seed", range(15))
def test_balancing_balances(seed, known, method):
    true, noisy = disturbed(seed)
    totals, cell = true.sum().iloc[:known], true.stack().idxmax()
    done = sam.balance(noisy, method, totals, {cell: true.loc[cell]})
    assert sam.check(done.sam, 1e-11).balanced and not sam.check(noisy).balanced
    assert (np.sign(done.sam) == np.sign(noisy)).all().all() and done.sam.loc[cell] == true.loc[cell]
    np.testing.assert_allclose(done.sam.sum().iloc[:known], totals, rtol=1e-9)
    assert done.changes["change"].abs().iloc[0] == (done.sam - noisy).abs().max().max()
    assert sam.balance(true, method).changes.empty


@pytest.mark.parametrize("method", ["gras", "cross-entropy"])
def test_balance_is_the_minimum_that_a_general_optimiser_finds(method):
    noisy = disturbed(1, 5)[1]
    i, j = np.nonzero(noisy.to_numpy())
    prior = noisy.to_numpy()[i, j]
    weight = np.abs(prior) / (noisy.abs().sum().to_numpy()[j] if method == "cross-entropy" else np.abs(prior).sum())
    balance = {"type": "eq", "fun": lambda z: (np.bincount(i, prior * z) - np.bincount(j, prior * z))[1:]}
    best = minimize(
        lambda z: weight @ (z * np.log(z) - z),
        np.ones(len(i)),
        constraints=balance,
        bounds=[(0.1, 9)] * len(i),
        tol=1e-14,
    )
    np.testing.assert_allclose(sam.balance(noisy, method).sam.to_numpy()[i, j], prior * best.x, rtol=1e-3)


def test_large_sam_balances():
    rng, n = np.random.default_rng(0), 3000
    rows = np.concatenate([np.arange(n), rng.integers(n, size=10 * n)])
    columns = np.concatenate([np.roll(np.arange(n), 1), rng.integers(n, size=10 * n)])
    large = sam.Sam.from_cells([f"a{i}" for i in range(n)], rows, columns, rng.lognormal(0, 1, len(rows)))
    assert sam.check(sam.balance(large).sam).balanced


@pytest.mark.parametrize(
    ("flows", "options", "reason"),
    [
        ([[0, 5, 0], [5, 0, 0], [2, 0, 0]], {}, "'c' has income but no spending"),
        ([[0, 5, 0, 0], [5, 0, 0, 0], [2, 0, 0, 3], [0, 0, 3, 0]], {}, "'a' to 'c' never comes back"),
        ([[0, 5], [4, 0]], {"fixed": [("a", "b"), ("b", "a")]}, "no cell that may change"),
        ([[0, 5], [4, 0]], {"totals": {"a": 5, "b": 6}}, "cannot all be met.*'a'"),
        ([[0, 5], [4, 0]], {"totals": {"a": -5}}, "change sign"),
        ([[0, 5, 1], [4, 0, 0], [1, 0, 0]], {"totals": {"a": 5, "b": 5}}, "'c' to 'a'"),
    ],
)
def test_says_why_no_balance_exists(flows, options, reason):
    names = list("abcd")[: len(flows)]
    with pytest.raises(sam.BalanceError, match=reason):
        sam.balance(pd.DataFrame(flows, names, names), **options)


@pytest.mark.parametrize("method", ["gras", "cross-entropy"])
def test_real_rounded_sam(method):
    rounded = sam.read(shared("sam-files/ifpri_nexus_philippines_2018.csv"))
    with pytest.raises(sam.BalanceError, match="'aocer' has income but no spending"):
        sam.balance(rounded, method)
    done = sam.balance(rounded, method, drop_stranded=True)
    assert sam.check(done.sam).balanced and done.sam.sum().sum() == pytest.approx(148751, rel=0.005)


@pytest.mark.parametrize("seed", range(10))
def test_aggregation_conserves(seed):
    noisy = disturbed(seed)[1]
    mapping = pd.Series(np.random.default_rng(seed).choice(list("xyz"), 8), noisy.index)
    merged = sam.aggregate(noisy, mapping)
    expected = noisy.groupby(mapping).sum().T.groupby(mapping).sum().T
    pd.testing.assert_frame_equal(merged.loc[expected.index, expected.index], expected, rtol=1e-14)


def test_commands(tmp_path):
    true, noisy = disturbed(0, 4)
    source = sam.write(noisy, tmp_path / "noisy.csv")
    side = workbook(
        tmp_path / "side.xlsx",
        totals=[["Account", "Total"], ["A1", true["a1"].sum()]],
        fixed=[["row", "column"], ["a0", "a0"]],
        mapping=[["account", "group"], ["a0", "x"], ["A1 ", "X"], ["a2", "y"], ["a3", "y"]],
    )
    done = cli("sam", "balance", source, "-o", tmp_path / "b.xlsx", "--totals", side, "--fixed", side)
    assert "largest changes" in done.stdout and sam.read(tmp_path / "b.xlsx")["a1"].sum() == pytest.approx(
        true["a1"].sum()
    )
    cli("sam", "aggregate", tmp_path / "b.xlsx", "--mapping", side, "-o", tmp_path / "c.csv")
    merged = sam.read(tmp_path / "c.csv")
    assert list(merged.index) == ["x", "y"] and sam.check(merged).balanced
    assert "is an input" in cli("sam", "balance", source, "-o", source).stderr
    (tmp_path / "map.csv").write_text("a0,x\na1,x\na2,y\n")
    refused = cli("sam", "aggregate", source, "--mapping", tmp_path / "map.csv", "-o", tmp_path / "d.xlsx")
    assert "map.csv: The mapping leaves out the accounts a3" in refused.stderr and not (tmp_path / "d.xlsx").exists()
    with pytest.raises(fedcge.InputError, match="'a9', which is not in the SAM"):
        sam.aggregate(noisy, dict.fromkeys([*noisy.index, "a9"], "x"))
