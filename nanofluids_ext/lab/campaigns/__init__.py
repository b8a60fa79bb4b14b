"""A whole study on one rig, from the file that describes it to the results of a paper. `results.py` shows the steps."""
