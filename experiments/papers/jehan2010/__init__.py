"""Jehan-Besson and Koko (2010): UBR and UBR-EDGE."""

TITLE = "Jehan-Besson and Koko 2010"
POSITION = 3
