"""The numbers that bear on a scientific result and are not settings, each with where it came from.

`python -m benchmarks stability` moves those that were chosen, and shows what follows.
"""

# Orthology from hits, as (similarity, connectivity).

PAPER_THRESHOLDS = (0.9, 0.1)
"""Those of Hellmuth et al. (2015)."""

LOOSE_THRESHOLDS = (0.7, 0.01)
"""Chosen on bacteria. A missed pair harms more than a false one, and splitting cuts paralogs apart."""

# The credit of a duplication under the robust method. Chosen on simulations and on subsets of bacteria.

OUTSIDE_FOR_HALF = 4
"""A duplication that this many species date gets half the credit."""

PLAIN_SHARE = 0.5
"""What a pair of species counts that did not both keep two copies."""

# Gene trees.

NO_LENGTH = 1e-5
"""Tree programs resolve identical sequences at random, with branches of their least length of about 1e-6."""

LOSS_COST, DUPLICATION_COST = 2, 3
"""A duplication costs one and a half losses, the usual default of reconciliation programs."""

# Branches.

WELL_SUPPORTED = 0.95
"""The confidence from which a branch, or the root, is shown as well supported. A convention."""

LEAD = 0.6
"""The share of their joint votes that a branch must hold against its strongest rival. Errors of the input
favour some wrong clades steadily, so a slight lead proves nothing however many families there are. Chosen on
simulations."""

QUARTET_LEAD, ATTRACTED_LEAD = 0.65, 0.8
"""The most that errors of gene trees are taken to give a wrong branch: as a rule, and where long branches may
attract each other. Known cases of that in mammals, animals and yeasts lead by 62 to 75 %."""

UNEQUAL_RIVALS = 1.96
"""By how many standard errors two rivals differ before chance and lineage sorting cannot explain it."""

SECOND_SIGNAL = 0.15
"""How large that difference must be beside the branch's own lead over the weaker rival. With thousands of
families, a trifling difference is significant too. Chosen on real genomes."""

ABOUT_AS_LONG = 0.8
"""A branch of this share of another's length may be the longer one: lengths are medians of rough distances.
Chosen on subsets of real genomes, where 0.7 to 0.9 do equally well."""

POLYTOMY_ODDS = 10.0
"""The Bayes factor from which three resolutions count as equally frequent: "strong" on Jeffreys' scale."""

# The root.

RATE_CONTRAST, WILD_RATE_CONTRAST = 0.3, 0.5
"""The scale of the log ratio of the depths of two sister groups. The first is the simulator's default, and
chooses among open positions. The second, chosen on real genomes, says which ones lengths can rule out."""

REDUCTION_POWER = 2
"""Evidence against a root inside a group counts by this power of the ratio of the genome sizes outside and
inside it: both copies of a gene must be lost. Checked on yeasts beside animals, and on microsporidia."""

LIKELY_WEIGHT = 8
"""The power of the odds from likely duplications, beside those from lengths. Chosen on simulations, where 4
to 16 do about equally well: a duplication on a short, deep branch seldom shows as more than a small share."""

UNDATED = 0.1
"""What a likely duplication counts if the species outside it lie within one copy. Chosen on simulations,
which favour more, and on subsets of real genomes, which favour less."""

MISLEADING = 0.1
"""The chance that lengths say nothing at all of the root. It keeps them from vouching for a root alone."""

WRITTEN_ROOTS = 10
"""The roots that gene trees came with may all share one error, so together they count as this many."""

CLEAR_ROOT = 0.9
"""The share that weaker evidence must give a position, where many duplications point to a fork instead.
Unequal rates alone give up to 0.85 in all but about one in a hundred simulations of a true fork."""

MANY_DUPLICATIONS = 5
"""As many unopposed duplications as make a position well supported."""
