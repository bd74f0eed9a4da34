"""Every valid procedure on simulated series, as Hypothesis strategies."""

from hypothesis import strategies as st

from rcacore import simulate


@st.composite
def procedures(draw, m):
    boundary = draw(st.sampled_from(["closed", "open", "short"]))
    psi = st.floats(0, 0.5, exclude_max=True) | st.just(0.0 if boundary == "open" else 0.5)
    horizon = {"closed": st.integers(3, 3 * m), "open": st.none(), "short": st.integers(3, m // 2)}
    return {
        "detector": draw(st.sampled_from(["cusum", "page"])),
        "boundary": boundary,
        "psi": draw(psi),
        "horizon": draw(horizon[boundary]),
        "alpha": draw(st.floats(0.01, 0.2)),
    }


@st.composite
def studies(draw, paths=None):
    """A series with a break, its covariates or None, the training length, and the options."""
    m = draw(st.integers(10, 50))
    drawn = simulate(
        [m + draw(st.integers(0, m)), m],
        draw(st.sampled_from(["I", "II", "III"])),
        lambdas=draw(st.sampled_from([[], [1.0], [1.0, -0.5]])),
        burn_in=20,
        paths=paths,
        seed=draw(st.integers(0, 10**6)),
    )
    return drawn.y, drawn.x, m, draw(procedures(m))
