"""Cuts whose edge weights span the least range, and the dynamic subset sums behind them."""
