// The replication article. `make paper` typesets it, with the helpers of article-style.typ:
//
//   #value("name")      a number that a notebook has recorded
//   #checked("name")    a note, if this build does not bear out the statement of that name
//   #recorded("name")   a table that a notebook has recorded
#import "article-style.typ": *

#show: article.with(
  title: "[Re] Effective heuristics for solving dynamic variant of single processor total tardiness problems",
  authors: "The ttlib developers",
)

#abstract[
  When jobs arrive at a machine over time, each with a promised date, the order in which they run decides how
  late they finish. #named(<akande2018>) propose two quick methods for choosing that order, and report that
  both beat the usual rules in most cases. We programmed their methods from the text, repeated their
  experiment, and compared every schedule with the best possible one.

  For few jobs we reproduce their ranking of the methods, and the overall scores of the two new ones. We do
  not reproduce their recommendations: in our run, an older rule beats both new methods from
  #value("older_rule_wins_from") jobs on. However, the formula for that rule is illegible in our copy of their
  paper, so they may have run a different one.

  Much of one method's loss comes from keeping the machine waiting for a job that has not arrived. Changing
  one step repairs each method for many jobs. We also give a simple rule that waits only when waiting pays. It
  matches the best older rule on a busy machine, and does far better on a machine with time to spare.
  #checked(
    "ranking_under_every_seed", "table_4_close", "three_not_reproduced", "waiting_hurts_spt", "repairs_work",
    "lookahead_keeps_up", "lookahead_halves",
  )
]

= Introduction

Many workshops have one machine that everything must pass through: a furnace, a paint booth, a test rig.
Orders arrive through the week, and each is promised for some date. When the machine falls free, someone has
to choose the next job. That choice costs nothing to change, and it can make the total delay several times as
large or as small.

Finding the best order is hard in general, so planners use quick rules, called _heuristics_. Which rule they
use depends on published comparisons, and those are rarely checked. #named(<akande2018>), which we call _the
paper_, is such a comparison. It proposes two heuristics, named AA5 and AA6, and gives advice that a planner
could follow tomorrow: use AA6 for up to 30 jobs, and AA5 for more.

We ask three questions. Do the paper's results come out again when its methods are programmed from its text?
If the methods are far from the best schedule, why? And does the answer lead to a better rule? We can go
further than the paper in one respect. It could find the best schedule only for up to 25 jobs, while our
solver finds and proves it for every set of jobs in this article.

Our tables and figures have Roman numerals. Arabic numerals, as in "Table 2", refer to the paper's.

= The problem and the paper's methods

One machine processes $n$ jobs, one at a time and without interruption. Job $j$ takes $p_j$ units of time,
arrives at its _release date_ $r_j$, and is due at $d_j$. In a given sequence, each job starts as early as it
can. So if the machine falls free at time $t$, the next job is completed at $C_j$ and has the _tardiness_
$T_j$:
$ C_j = max(t, r_j) + p_j, quad T_j = max(0, C_j - d_j). $
The aim is a sequence of least total tardiness. The field writes this problem as $1 | r_j | sum T_j$. We call
one set of jobs an _instance_, its number of jobs its _size_, and its least total tardiness the _optimum_. A
method's _excess_ is the percentage by which its mean tardiness lies above the mean optimum.

The paper compares six heuristics. Three are one sort of all the jobs, and the machine waits whenever the next
job has not arrived.

- *SPT*, shortest processing time, sorts by $p_j$ @smith1956.
- *EDD*, earliest due date, sorts by $d_j$ @jackson1955.
- *MST*, minimum slack time, sorts by $d_j - p_j$.

The fourth, *DMDD*, decides anew whenever the machine falls free. It takes the job with the least _modified
due date_, which is the later of the job's due date and its earliest completion @baker1982. So it acts as EDD
while there is time, and as SPT once all jobs are late. The first D stands for "dynamic".

The last two are the paper's own. *AA5* builds the SPT sequence and the EDD sequence, and merges them: at each
position it takes the job that is less tardy in its own sequence. It drops repeats, and appends the missing
jobs by due date. Then it keeps the better of the merged sequence and the SPT sequence. *AA6* does the same,
but with a sort by $p_j + r_j$ in the place of SPT. @example shows both on five jobs.

#picture("example_heuristics", width: 78%)[
  Five jobs under AA5 and AA6, and at the bottom the optimum, found by our simplest exact search. Both
  heuristics keep the machine waiting for the urgent job _c_. The optimum does not wait.
] <example>

The paper's instances are random. It draws $p_j$ from 1 to 10 and $r_j$ from 0 to 40, and sets
$d_j = r_j + k p_j$ with $k$ from 1 to 4, all uniformly. It has 50 instances at each of ten sizes from 5 to
100, and its appendices add the sizes 7 and 8. For up to 25 jobs it finds the optimum by _branch and bound_
(*BB*), a search that skips the sequences which cannot be the best.

= Related work

The problem is NP-hard, with release dates @lenstra1977 and even without them @du1990. #named(<koulamas2010>)
reviews the case without. With release dates, exact methods include the branch and bound algorithms of
#named(<chu1992>) and #named(<baptiste2004>), and the dynamic programming of #named(<tanaka2012>), on which
our solver draws.

To leave a machine idle on purpose, while a job is ready, is known as _inserted idle time_.
#named(<kanet2000>) review the subject. A rule that never does so is called _non-delay_. That idle time can
help or harm is thus no finding of ours. What is new here is a measurement of how much of this paper's results
it explains, the two repairs, and a simple rule that weighs each wait.

Besides the paper's heuristics, we compare five older rules. *FIFO* takes the jobs in the order of their
arrival. *MDD* is the non-delay rule that takes the least modified due date. *PRTT*, the "priority rule for
total tardiness" of #named(<chuportmann1992>), may wait, but adds a job's start time to its modified due date.
Two non-delay rules allow for jobs of unequal importance: *ATC*, apparent tardiness cost @vepsalainen1987, and
*WMDD*, weighted modified due date @kanet2004.

We did not race several published heuristics that may do as well as ours, or better. Among them are the
insertion method IPRTT @chuportmann1992, the rules COVERT @carroll1965 and X-RM @mortonramnath1995, the
methods of #named(<sridharan1996>), #named(<akturk2001>) and #named(<jouglet2008>), and the genetic algorithm
of #named(<suer2012>).

= How we replicated the paper

We had the text of the paper, but neither its programs nor its instances. Five places needed a decision.

+ *Does DMDD wait?* Its formula is illegible in our copy. The text has it choose from the "unscheduled" jobs
  in one sentence, and among the "available" jobs in another, and it cites Chu and Portmann for the rule. So
  we tried three _readings_: the rule that waits for its choice, which we call DMDD, and the rules MDD and
  PRTT above. DMDD fills the paper's column in our tables. Each verdict takes the reading that is kindest to
  the paper.
+ *Which sequence do AA5 and AA6 keep?* As printed, their last step keeps the worse of the two. We take that
  for a slip, and keep the better.
+ *How are ties broken?* The paper says "arbitrarily". We take the order in which the jobs were drawn.
+ *Are the random numbers whole?* We draw whole numbers, with both ends of each range included.
+ *Is the paper's search exact?* Read literally, it is. A second reading runs DMDD at every step of the
  search, and can miss the optimum. On the same #value("shared_instances") instances of up to ten jobs, the
  first reading misses it #value("literal_misses") times, and the second #value("second_misses") times. We
  hold neither against the authors.
  #checked("literal_is_exact", "second_reading_misses")

This run has the random seed #value("seed"), and #value("instances") instances at each of the sizes
#value("sizes"). All methods get the same instances. Our solver proves the optimum of each, and up to 25 jobs
a much simpler search proves it again. A figure after ± is the margin of a 95 % confidence interval. For a
ratio of two means we use the delta method, which allows for both means coming from the same instances.

= What reproduced

For sizes below 30, the paper ranks four heuristics from best to worst as AA6, DMDD, AA5, SPT. It does so by
two scores. One is a method's greatest percentage above the optimum at any of those sizes. The other is its
ratio to the optimum, averaged over the sizes. We repeated the experiment with ten seeds, and both scores give
the paper's ranking in #value("seeds_that_agree") of them.
#checked("ranking_under_every_seed")

@scores gives the second score. For both new heuristics, the paper's value lies inside our interval. The
agreement is in the average: size by size, the ratios differ more (@small). The two heuristics are also as
quick as the paper says. Our AA6 orders #value("timed_size") jobs in #value("aa6_ms") milliseconds.
#checked("table_4_close", "heuristics_are_quick")

#sheet(recorded("table_4"))[
  The paper's Table 4, beside ours: mean tardiness divided by the mean optimum, averaged over the sizes
  below 30.
] <scores>

#picture("figure_1")[
  Each heuristic's ratio to the optimum at sizes below 30. The right panel redraws the paper's Figure 1.
] <small>

= What did not reproduce

== The table of means

All of the paper's findings on tardiness derive from its Table 2, which @means sets beside ours. Our instances
are not the authors', so the two cannot agree to the digit. We call two means compatible if they are at most
three standard errors of their difference apart. Only #value("compatible_means") of the
#value("published_means") published means are compatible with ours.
#checked("most_means_differ")

#sheet(recorded("table_2"), cell: ours-above-theirs)[
  Mean total tardiness by the number of jobs $n$, with the value of the paper's Table 2 in italics below ours.
  BB is the optimum.
] <means>

We looked for another experiment that would give the published table, and tried #robustness("readings_tried")
versions in all. The closest makes four guesses. Jobs take 1 to 9 units and not 1 to 10, "MST" does not sort,
"DMDD" is one sort by due date, and "AA5" reports not its schedule's tardiness, but the sum of the values by
which it picked its jobs. With these
guesses, #value("inferred_fits") of the 65 means fit when each is tested alone.
#checked("inferred_fits_cells")

But methods that share their instances have means that rise and fall together, so we also tested the six means
of each size jointly, by a $chi^2$ test. That test rejects the four guesses at every size. No version with
shared instances passes at more than #robustness("best_shared") of the ten sizes. The four guesses pass at all
ten if each method had instances of its own, but that would be an odd design for a paper that uses paired tests. So the table is
not explained, and our guesses remain hypotheses, found after the fact.
#checked("inferred_fails_jointly", "separate_instances_fit")

The joint test rejects the experiment as described by a huge margin. But #value("share_of_mst") of its $chi^2$
is due to MST, whose formula is illegible in our copy too.
#checked("mostly_mst", "stated_rejected")

== The recommendations

From 30 jobs on, the paper finds AA5 to be the best heuristic. In our run DMDD is the best there, with
#value("dmdd_saving") less tardiness than AA5 on average (@large).
#checked("dmdd_beats_both")

#picture("figure_2")[
  Each heuristic's ratio to AA5 from 30 jobs on. The right panel redraws the paper's Figure 2.
] <large>

@verdicts judges the five conclusions of the paper. Each says that a new heuristic does no worse than some
rivals, at every size in a range or at most sizes. At each size we divide the heuristic's mean by each
rival's, with intervals that hold together by Bonferroni's method. A conclusion fails at a size if one of its
intervals there lies wholly above 1. It is _not reproduced_ if it fails at so many sizes that it cannot be
true.

The verdicts use the sizes of the paper's Table 2, which are #value("verdict_sizes") of our
#value("size_count"). _Few_ jobs are under 30 and _many_ are over 30, since the paper puts 30 itself on both
sides.

#sheet(recorded("conclusions"), align: left, columns: (1.5fr, 0.8fr, 0.9fr, 1.1fr, 1.1fr))[
  The paper's conclusions, judged with the methods as described. The last is about running time, and the
  others are about tardiness.
] <verdicts>

The first three conclusions fail under each of our three readings of DMDD. Yet we do not call
them refuted. For many jobs, the paper's DMDD saves at most #value("their_greatest_saving") of EDD's
tardiness, while each of our readings saves at least #value("our_least_saving"). So the published column
behaves like none of our readings. With SPT and EDD as the only older rules, our data do not contradict the
first two conclusions, and the third fails at one size only.
#checked("three_not_reproduced", "dmdd_column_is_unlike_ours", "sorts_decide_little")

The fourth conclusion depends on the test. The paper uses a paired t-test, and does not say what its pairs
were. If each pair is the two methods' means at one size, we get $p$ = #value("p_size_means") for AA6 against
the optimum. That is not significant, and so it is the paper's result. If we test each size by itself, with a
pair for each instance, AA6 is significantly worse at every size (@tests).
#checked("size_means_agree_with_paper", "aa6_worse_at_each_size")

We prefer the second test, although that choice counts against the paper. The gap between two methods grows
with the size, and a test over five means takes that growth for noise. It would give the same $p$ if every gap
were a thousand times as large.

#sheet(recorded("table_6"))[
  The paper's Table 6, beside our tests. "Paper" is what the paper found for all sizes below 30 together.
  Under each size stands the mean difference in tardiness, divided by its standard deviation. There, a star
  means significant by both the t-test and Wilcoxon's test, with Holm's correction. The last two columns are
  $p$ values of one t-test over all these sizes, with a pair for each size or for each instance.
] <tests>

The fifth conclusion is about programs, and of no practical concern. Our AA6 takes about
#value("aa6_over_spt") times as long as our SPT, and the paper's own times have a ratio of about 3.
#checked("aa6_slower")

= Why: the cost of waiting

A rule makes two choices. It ranks the jobs by some number, its _priority index_, and it decides what to do
when the best job has not arrived. The paper varies only the index. We ran seven indexes with each of three
ways of waiting. A rule can always wait for the best job, or never wait while there is work. Or it can wait
with a penalty, by adding the idle time to a job's index. AA5 and AA6 have no index, so we gave them one: the
time at which each job ends in their schedule.

#picture("headline", width: 92%)[
  What waiting costs on the paper's instances. @idling has all seven indexes.
] <headline>

#sheet(recorded("idling"))[
  The excess at #value("largest") jobs, in percent. "p + r" is the sort from which AA6 starts.
] <idling>

The indexes fall into two camps (@headline). For SPT, nearly all of the excess comes from waiting. At
#value("largest") jobs, it is #value("spt_waits") if the machine waits, and #value("spt_never") if it never
does. For EDD, MST and AA6, the index itself is at fault, and no way of waiting helps much.
#checked("waiting_hurts_spt", "ranking_hurts_aa6")

The reason lies in the instances. All jobs arrive by time 40, so a large instance soon becomes a queue of late
jobs, and the best order for such a queue is shortest first. SPT has that order. But it stands idle until the
very shortest jobs have arrived, for #value("extra_idle") more units than it must. If each idle unit delays
every job, that should cost #value("predicted_loss") units of tardiness, and it does cost
#value("actual_loss"). So _idle time costs about its length times the number of late jobs behind it._
#checked("sum_agrees")

Two cautions apply. AA5 loses as much as SPT, but that is nearly a tautology, since it has exactly SPT's
tardiness on #value("aa5_is_spt") of these #value("largest_instances") instances. And our way of breaking ties
matters. If a tie goes to the job that arrives first, SPT's excess is #value("spt_ties") and not
#value("spt_waits").
#checked("aa5_is_spt", "ties_matter")

== Other loads

In the paper's instances the machine is soon swamped. To see other workshops, we drew instances of 40 jobs as
follows. All draws are uniform whole numbers, and $P$ is the sum of the processing times.

- Without weights, $p_j$ runs from 1 to 10. With weights, $p_j$ runs from 1 to 100, and each job's tardiness
  is multiplied by a _weight_ from 1 to 10.
- The release date $r_j$ runs from 0 to $alpha P$, rounded down. So $alpha$ sets the _load_: at 1, work
  arrives as fast as the machine can do it. We use $alpha$ = 0, 0.5, 1, 1.5 and 3.
- The due date is $r_j + p_j$ plus a _slack_ from 0 to $beta P$, rounded down. We use $beta$ = 0.05, 0.25 and
  0.5.

Each load has #value("load_instances") instances with weights and as many without, a third for each $beta$.
The scheme follows #named(<baptiste2004>), and we believe that it goes back to #named(<chu1992>).

On a mostly idle machine ($alpha = 3$) there is no queue to delay, and some waiting pays. Without weights, the
non-delay MDD has an excess of #value("mdd_idle_excess") % there, and PRTT, which waits with a penalty,
#value("prtt_idle_excess") %. The amounts are small, however. The two rules' mean tardiness is
#value("mdd_idle_mean") and #value("prtt_idle_mean") units of time. No older rule is the best at every load.
#checked("waiting_pays_when_idle", "no_rule_always_best")

= Repairs, and two better rules

== The smallest repairs

Each of the paper's heuristics can be repaired by changing how it makes its first sequence. For AA5, take the
shortest job among those that have arrived. For AA6, take the job that can finish soonest at the current time
$t$, which is the least $p_j + max(r_j, t)$. At #value("largest") jobs, the repairs take AA5’s excess from
#value("aa5_before") to #value("aa5_after"), and AA6’s from #value("aa6_before") to #value("aa6_after"). With
ten jobs or fewer, both remain far from the optimum, and AA6 gains next to nothing (@repairs).
#checked("repairs_work", "repairs_leave_small")

#sheet(recorded("repairs"))[
  The excess of the paper's heuristics before and after the repair, in percent, by the number of jobs $n$.
] <repairs>

== Waiting only when it pays

Our rule *LOOKAHEAD* weighs each wait. When the machine falls free, its _favourite_ is the job that WMDD would
start. That is the job with the least $max(p_j, d_j - t) \/ w_j$ among those that have arrived, where $w_j$ is
the weight. Each job that would arrive while the favourite runs may challenge it, and so may the next best of
the jobs that are there.

A challenger's _gain_ is the weighted tardiness saved if it goes first. The gain counts the two jobs and, for
an arriving challenger, the job that WMDD would start next apart from them. The challenger is charged an _idle
cost_. To find it, we line up the other jobs behind the two, until the machine would run out of work: first those
that are there, by rising $p_j \/ w_j$, and then the others as they arrive. The cost is the wait, times the weight of those that are then late, divided by three. The challenger whose gain most exceeds its idle cost goes next, or else the favourite. Before any wait,
the rule runs a job that fits into it, if there is one. Weighing gain against idle cost adapts a test that #named(<chu1992flow>) gave
for a related objective, and filling the wait follows #named(<chuportmann1992>).

*ROLLOUT* measures what LOOKAHEAD estimates @bertsekas1997. At each step it considers the jobs that can start
before any job could finish. It tries the four that WMDD ranks highest, lets LOOKAHEAD complete the schedule
for each, and keeps the cheapest. We developed both methods, and chose the divisor of three, on the seeds 100
to 104.

#picture("better_rules")[
  The excess by load, on 40 jobs, with 95 % intervals. The best older rule is chosen for each load with
  hindsight.
] <better>

#sheet(recorded("which_method"), align: (x, _) => if x < 3 { left } else { right })[
  The excess by load, in percent, of the best older rule and of our methods. ILS is a local search that runs
  for a few milliseconds. The mean optimum is in units of time.
] <advice>

On a busy machine, LOOKAHEAD keeps up with the best older rule (@better and @advice). From $alpha = 1.5$ on,
that rule is #value("older_light_from") to #value("older_light_to") above the optimum, and LOOKAHEAD at most
#value("lookahead_light"). ROLLOUT stays within #value("rollout_worst") at every load, or
#value("rollout_worst_weighted") with weights.
#checked("lookahead_keeps_up", "lookahead_halves", "rollout_is_close")

Each row of the table pools three slacks. The tightest gives most of the tardiness, and so decides the row. With weights at $alpha = 1.5$, for
example, the table names ATC, although PRTT wins the two looser slacks. If the best older rule is chosen for
each load and each slack, LOOKAHEAD is behind it in #value("settings_behind") of the #value("settings") cases.
#checked("slack_changes_winner", "rarely_behind")

== Their limits

Neither method is exact. LOOKAHEAD can miss the optimum with only #value("lookahead_fails_on") jobs, and
ROLLOUT with #value("rollout_fails_on"). LOOKAHEAD does worse than the best older rule on
#value("lookahead_worse") of these instances, and better on #value("lookahead_better"). On the paper's own
instances it is slightly behind at #value("sizes_behind") of the #value("size_count") sizes. Both methods must
know which jobs are about to arrive.
#checked("wins_more_than_loses", "loses_a_little")

In plain Python, LOOKAHEAD orders 1,000 jobs in about #value("lookahead_ms")~ms. ROLLOUT takes about
#value("rollout_ms")~ms for 40 jobs, and #value("rollout_seconds")~s for 1,000. Our local
search and our exact solver find schedules that are better still. The two methods are for understanding, and
for choosing just the next job when the machine falls free.
#checked("ils_is_better")

#if has-own-methods [
  = Further methods

  This run also put the methods of @own through the study. A _setting_ is one size of the paper's instances,
  or one load with or without weights. A method wins or loses a setting if it is better or worse than the best
  built-in rule there, with 95 % confidence. These methods play no part in the verdicts above.

  #sheet(recorded("own_methods"))[
    Further methods, against the best built-in rule of each setting. #value("spelt_out")
  ] <own>
]

= Threats to validity

*Our copy of the paper is garbled.* Its equations 9 to 11, which define MST and DMDD, are illegible. So are
most cells of its Tables 6, 7, 9 and 10, for which we rely on its running text. A clean copy might settle some
of our decisions.

*We judge the methods as described.* The paper's own numbers favour AA5 and AA6, as it says they do. We cannot
tell what produced those numbers, and the authors' programs may differ from our reading in a way that we did
not think of.

*The instances are artificial.* In the paper's large instances, arrivals matter only at the start. Our
comparison by load rests on 40 jobs with uniform draws, and the new rules were developed on instances of that
same kind. A real workshop may differ.

*Intervals of ratios are approximate.* They are rough where the optimum is nearly always zero, which is at the
smallest sizes and the lightest loads. Running times belong to our programs and one computer, and we give them
no intervals.

*We have read none of the cited works whole, other than the paper.* We know them from abstracts, excerpts and
other authors' accounts. We checked the older rules against such accounts, against cases worked by hand, and
against the properties that define them.

= Conclusion

The paper's overall ranking for few jobs stands, on the strength of the smallest sizes. Its advice for 15 jobs or more does not follow from the methods as we
read them, though a clean copy of one formula might change that. The more useful lesson is that a comparison
of rules for arriving jobs should say whether each rule waits, because that choice can matter more than the
ranking.

A planner who cannot see arrivals coming does well on an overloaded machine with the non-delay rules MDD and
WMDD. With time to spare, it pays to see arrivals coming, and to weigh each wait against the late jobs behind
it. And our solver proved the optimum of every instance here, so one who plans ahead need not settle for a
heuristic at these sizes.
#checked("ranking_under_every_seed", "three_not_reproduced", "waiting_hurts_spt", "lookahead_halves")

#heading(numbering: none)[Reproducing this article]

The command `make paper` in ttlib #manifest.versions.ttlib rebuilds every table and figure here, and fills in
the numbers of this text. The search for other versions of the experiment takes longer, so the number of versions and
their best result in the joint test are those of the default run, which `make robustness` repeats. The text was written for the default run. Where a
run with other parameters does not bear a statement out, a note says so at that place.

The same parameters give the same tardiness on any computer. This run used Python #manifest.versions.python on
#manifest.machine.cores cores. The project also publishes its default instances with their proved optima, so
that other methods can be scored on them. The paper's numbers are quoted under its licence, CC BY 4.0.

#set text(size: 9.5pt)
#bibliography("../references.bib", title: "References", style: "apa")
