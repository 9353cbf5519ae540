"""Belief propagation against enumeration of every genotype."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from compgeno.decoding import noise as channel
from compgeno.decoding.messages import pool_messages, split_into_layers
from compgeno.decoding.propagation import Graph, Messages, first_model, normalised, propagate
from compgeno.decoding.tracks import Readings
from compgeno.pooling.light_chinese import Design, membership_of


@given(st.integers(1, 6), st.integers(1, 13), st.integers(0, 999))
def test_messages_equal_the_sum_over_all_genotypes(members, totals, seed):
    rng = np.random.default_rng(seed)
    beliefs = rng.dirichlet([1, 1, 1], (members, 2)).transpose(2, 0, 1)
    likelihood = rng.random((totals, 2))
    messages, distribution = np.zeros_like(beliefs), np.zeros_like(likelihood)
    for genotypes in product(range(3), repeat=members):
        if sum(genotypes) < totals:
            each = beliefs[list(genotypes), range(members)]
            distribution[sum(genotypes)] += each.prod(axis=0)
            for member, copies in enumerate(genotypes):
                others = np.delete(each, member, axis=0).prod(axis=0)
                messages[copies, member] += others * likelihood[sum(genotypes)]
    found = pool_messages(beliefs, likelihood)
    np.testing.assert_allclose(found[0], messages, atol=1e-12)
    np.testing.assert_allclose(found[1], distribution, atol=1e-12)


def problem(pools, reads, depth):
    specimens = max(map(max, pools)) + 1
    column = np.ones((len(pools), 1))
    readings = Readings(
        reads=np.array(reads, dtype=float)[:, None],
        depth=depth * column,
        unit=0.5 / np.array([[len(pool)] for pool in pools]),
        crosstalk=0 * column,
        noisy=column < 0,
        known_background=np.array([np.nan]),
        expected_gain=np.ones(1),
        expected_rate=np.array([np.nan]),
    )
    noise = replace(channel.first_guess(readings, np.array([0.01])), totals=np.array([9.0]))
    model = first_model(noise, np.array([0.1]), np.full((2, specimens, 1), np.nan, np.float32))
    graph = Graph(split_into_layers([np.array(p) for p in pools], specimens), specimens, len(pools))
    return graph, readings, model


def solve_both_ways(pools, reads, depth, monkeypatch):
    monkeypatch.setattr("compgeno.decoding.propagation.TOLERANCE", 1e-6)
    monkeypatch.setattr("compgeno.decoding.propagation._refit", lambda _, model, *__: model)
    graph, readings, model = problem(pools, reads, depth)
    solution = propagate(Messages(graph, 1), readings, model)

    genotypes = np.array(list(product(range(3), repeat=graph.specimens)))
    fitting, floor, log_scale = channel.likelihood(readings, model.noise, model.copies_per_specimen)
    log_p = np.log(normalised(model.prior())[:, 0, 0].astype(float))[genotypes].sum(axis=1)
    for index, pool in enumerate(pools):
        totals = genotypes[:, pool].sum(axis=1)
        log_p += np.log(fitting[totals, index, 0] + floor[index]) + log_scale[index]
    return solution, special.softmax(log_p) @ (genotypes > 0), special.logsumexp(log_p)


@pytest.mark.parametrize("seed", range(4))
def test_on_a_tree_posteriors_and_evidence_are_exact(seed, monkeypatch):
    pools = [[0, 1, 2], [2, 3, 4, 5], [5, 6], [1, 7]]
    reads = np.random.default_rng(seed).integers(0, 12, len(pools))
    solution, exact, log_evidence = solve_both_ways(pools, reads, 40, monkeypatch)
    np.testing.assert_allclose(solution.probability()[:, 0], exact, atol=1e-4)
    assert solution.log_evidence[0] == pytest.approx(log_evidence, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_on_a_design_with_loops_posteriors_are_close(seed, monkeypatch):
    pools = [m.tolist() for m in membership_of(Design(specimens=9, windows=(3, 4, 5))).members]
    rng = np.random.default_rng(seed)
    carriers = set(rng.choice(9, 2, replace=False))
    reads = [rng.binomial(20, 0.01 + len(carriers & set(p)) / (2 * len(p))) for p in pools]
    solution, exact, _ = solve_both_ways(pools, reads, 20, monkeypatch)
    np.testing.assert_allclose(solution.probability()[:, 0], exact, atol=0.05)


def test_the_likelihood_is_scipys_negative_binomial():
    _, readings, model = problem([[0, 1, 2, 3]], [130], 1000)
    fitting, _, log_scale = channel.likelihood(readings, model.noise, model.rate)
    copies = np.arange(4)
    mean, variance = 0.01 + copies / 8, (0.2 * 0.01) ** 2 + copies * (0.3 / 8) ** 2
    shape = mean**2 / variance
    expected = stats.nbinom.pmf(130, shape, shape / (shape + 1000 * mean)) * (
        1 - channel.OUTLIER_RATE
    )
    np.testing.assert_allclose(fitting[:4, 0, 0] * np.exp(log_scale[0, 0]), expected, rtol=1e-8)


def test_layers_of_a_light_chinese_design_are_its_query_groups():
    membership = membership_of(Design(specimens=100, windows=(10, 11, 13)))
    assert [len(layer.pools) for layer in split_into_layers(membership.members, 100)] == [
        10,
        11,
        13,
    ]
