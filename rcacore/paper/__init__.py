"""The paper's method: the RCA fit, its monitors, its ex-post test and its simulations."""
