"""Arrays in, rules out.

Larger is better on every criterion, a gap is NaN, and classes count from 0 (worst).
At-most rules are at-least rules of the mirrored table, so each algorithm is written once.
"""
