"""Result in, `Chart` out. Figures are plain dicts, which cost a hundredth of plotly's objects to build."""
