import pytest

import skwave as sw


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sw.FDProcess(0.6).acvs(3), "not stationary"),
        (lambda: sw.FDProcess(1.6).wavelet_variance("haar", 2), "Use 'd4'"),
        (lambda: sw.FDProcess(0.1, -1), "sigma2 must be above 0"),
        (lambda: sw.FDProcess(0.1).sdf(2), "sampling interval"),
        (lambda: sw.FDProcess(0.1).simulate(10**7, 10**6), "GB"),
        (lambda: sw.FDProcess(0.1).simulate(10, method="fast"), "'exact', 'dwt', 'spectral'"),
        (lambda: sw.FGNProcess(1), "below 1"),
        (lambda: sw.ARFIMAProcess(ar=1.0), "delta=1"),
        (lambda: sw.SpectralProcess(lambda f: f - 0.2), "not negative"),
        (lambda: sw.RandomWalk(0), "sigma2 must be above 0"),
        (lambda: sw.GegenbauerProcess(0.5, 0.1), "below 0.5"),
        (lambda: sw.GegenbauerProcess(0.3, 12), "frequency must be above 0 and below 0.5"),
        (lambda: (sw.WhiteNoise() + sw.RandomWalk()).acvs(1), "not stationary"),
    ],
)
def test_errors(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: sw.WhiteNoise().acvs(10**12), "Lower n_lags"),
        (lambda: sw.WhiteNoise().wavelet_variance(n_levels=10**9), "Lower n_levels"),
        (lambda: sw.WhiteNoise().packet_basis(n_levels=40), "Lower n_levels"),
        (lambda: sw.WhiteNoise().decorrelation(max_lag=10**12), "Lower max_lag"),
        (lambda: sw.WhiteNoise().decorrelation(n=2**24), "Lower n"),
        (lambda: sw.WhiteNoise().simulate(10**12), "shorter series"),
        (lambda: sw.FDProcess(1e9).simulate(10), "overflow"),
        (lambda: sw.FDProcess(-1e9).stream(10), "overflow"),
        (lambda: sw.FDProcess(0.1).stream(10**13, 10**12), "Lower chunk_size"),
    ],
)
def test_oversized_requests_are_refused(call, remedy):
    with pytest.raises(ValueError, match=remedy):
        call()
