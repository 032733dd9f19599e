"""Figures for a paper, from the charts that the browser draws. Only `drawing` needs Matplotlib."""
