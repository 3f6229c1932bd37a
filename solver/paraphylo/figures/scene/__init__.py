"""What every figure is made of.

scene, shapes, sketch  a figure, its batches of shapes, and drawing them one at a time
palette, typeface      colours, and the width of text
display_names, badges  what species and groups of them are called
legend, placing        the key, and keeping labels clear
picking                finding things in a scene
"""
