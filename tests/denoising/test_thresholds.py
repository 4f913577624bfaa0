"""The classical thresholds, against PyWavelets and their literal definitions."""

import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import skwave as sw


@pytest.fixture
def noisy(rng):
    return 20 * pywt.data.demo_signal("Doppler", 512) + rng.normal(size=512)


def details(x, n_levels):
    w = sw.dwt(x, "la8", n_levels).values
    return np.split(w, 512 - 512 // 2 ** np.arange(1, n_levels + 1))[:-1]


def by_dwt(x, **options):
    return sw.WaveletDenoiser(transform_type="dwt", **options).fit(x).result_


@pytest.mark.parametrize("rule", ["hard", "soft", "garrote"])
def test_the_universal_threshold_is_that_of_the_paper(noisy, rule):
    result, bands = by_dwt(noisy, n_levels=4, threshold="universal", rule=rule), details(noisy, 4)
    noise = np.median(np.abs(bands[0])) / stats.norm.ppf(0.75)
    threshold = noise * np.sqrt(2 * np.log(512))
    w = sw.dwt(noisy, "la8", 4)
    w[:480] = pywt.threshold(w.values[:480], threshold, rule)
    assert_allclose(result.signal, sw.idwt(w), atol=1e-10)
    assert_allclose([result.noise, result.threshold], np.repeat([[noise], [threshold]], 4, axis=1))
    assert result.n_kept.values.tolist() == [np.sum(np.abs(band) > threshold) for band in bands]


def test_the_modwt_is_the_mean_over_all_shifts(noisy):
    options = {"n_levels": 2, "threshold": 2.5, "boundary": "periodic"}
    spun = [np.roll(by_dwt(np.roll(noisy, k), **options).signal.values, -k) for k in range(4)]
    assert_allclose(
        sw.WaveletDenoiser(**options).fit_transform(noisy), np.mean(spun, 0), atol=1e-10
    )


def test_images_agree_with_pywavelets(rng):
    image = rng.normal(size=(16, 24))
    smooth, *levels = pywt.swt2(image, "haar", 2, trim_approx=True)
    levels = [[pywt.threshold(band, 0.8, "soft") for band in level] for level in levels]
    denoiser = sw.WaveletDenoiser(
        "haar", n_levels=2, threshold=0.8, rule="soft", boundary="periodic", dim=(0, 1)
    )
    assert_allclose(
        denoiser.fit_transform(image), pywt.iswt2([smooth, *levels], "haar"), atol=1e-10
    )
    kept = [np.count_nonzero(band) for band in levels[-1]]
    assert denoiser.result_.n_kept.sel(level=1).values.tolist() == kept


@pytest.mark.parametrize("rule", ["soft", "garrote"])
def test_sure_minimises_steins_estimate(noisy, rule):
    result = by_dwt(noisy, n_levels=4, threshold="sure", rule=rule)
    z = np.abs(details(noisy, 4)[3]) / float(result.noise[3])

    def risk(t):
        kept = z[z > t]
        of_kept = t**2 + 2 + 0 * kept if rule == "soft" else (t**4 + 2 * t**2) / kept**2 + 2
        return np.sum(z[z <= t] ** 2) + of_kept.sum()

    best = min(z[z <= np.sqrt(2 * np.log(32))], key=risk)
    assert_allclose(result.threshold[3] / result.noise[3], best)


def test_fdr_keeps_what_benjamini_and_hochberg_reject(noisy):
    result = by_dwt(noisy, n_levels=4, threshold="fdr", alpha=0.1)
    pvalues = 2 * stats.norm.sf(np.abs(np.concatenate(details(noisy, 4))) / float(result.noise[0]))
    assert result.n_kept.sum() == np.sum(stats.false_discovery_control(pvalues) <= 0.1)


def test_noise_by_level_is_each_level_s_median(noisy):
    expected = [np.median(np.abs(w)) / stats.norm.ppf(0.75) for w in details(noisy, 3)]
    assert_allclose(by_dwt(noisy, threshold="universal", noise="level").noise, expected)


@given(
    st.lists(st.integers(2, 40), min_size=1, max_size=2),
    st.sampled_from(["dwt", "modwt"]),
    st.sampled_from(["periodic", "reflection"]),
)
def test_a_threshold_of_zero_changes_nothing_at_any_size(shape, transform_type, boundary):
    x = np.random.default_rng(shape).normal(size=shape)
    denoiser = sw.WaveletDenoiser(
        n_levels=min(shape).bit_length() - 1,
        threshold=0,
        transform_type=transform_type,
        boundary=boundary,
        dim=(0, 1) if len(shape) == 2 else None,
    )
    assert_allclose(denoiser.fit_transform(x), x, atol=1e-10)


@pytest.mark.parametrize(
    "options",
    [{"threshold": -1}, {"threshold": "bayes"}, {"rule": "firm"}, {"noise": 1}, {"n_levels": 30}],
)
def test_bad_parameters_are_named(options, noisy):
    with pytest.raises(ValueError, match=next(iter(options))):
        sw.WaveletDenoiser(**options).fit(noisy)
