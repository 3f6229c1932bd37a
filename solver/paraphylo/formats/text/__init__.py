"""From paths to text, and back.

archives    the files in folders, zip and tar archives
input_file  one such file, from which every reader gets its text
decoding    encodings and line ends
rows        delimited text as columns
workbooks   Excel sheets as delimited text
tables      writing tables, and reading tables of names
xml_text    names as XML
"""
