"""Reading and writing files. In the order that the input flows:

load           the way in: from paths to a `Dataset`
preview        a quick look at the same, for the import dialog
dropped        whether dropped paths are a project, a species tree or input
text/          archives, encodings, rows and workbooks
folders/       what a folder holds, and which of its files to take
registry       every format that is recognised
collector      what a format is, and where its reader puts what it finds
genomes/       FASTA, GenBank and GFF; isoforms and gene calls
pairs/         one module for each program that lists orthologs or hits
trees/         Newick and Nexus; gene trees and species trees
species/       the species of a file or an id
linking        the genes of pairs, hits or trees, joined with the proteins
relations      the model's relation and hits
build_dataset  one `Dataset` of it all
report         what was repaired or left out
"""
