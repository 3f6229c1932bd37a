"""Charts.

overview     family sizes, edits and support
heat_map     orthologs that species share
resolutions  the ways to resolve one branch
axes         what they are drawn on
"""
