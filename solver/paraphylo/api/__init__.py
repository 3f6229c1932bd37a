"""What a script sees of a run: names and plain records, over the arrays of `model`.

result    `analyse`, `open_result` and the `Result` that they give
family    one gene family
toytrees  trees as toytree's objects
"""
