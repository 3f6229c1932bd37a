"""What the species tree says about the genes.

refinement, regrafting          correcting the orthology with it
ancestry, copies, joining       the genes of every ancestor, and so the orthogroups
events                          gains, duplications and losses on each branch
reconciliation                  one gene tree drawn into it
agreement, conflict, firmness   the genes that contradict it, and how much
embedding                       look-up tables that these share
summary                         all of that for a run
"""
