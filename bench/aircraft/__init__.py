"""The wing job on whole aircraft: CAD, drag by cause, loads, stability, trim and thrust."""
