"""The paper's own model, and its calibrated form for levels."""
