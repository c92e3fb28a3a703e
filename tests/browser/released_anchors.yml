# Each released page, with the anchors of its sections, theorems, equations and exercises.
adjusting: [adjust-inside-every-replicate, who-is-missing, frozen-or-redone,
  what-freezing-miscounts, equation-adjusting-z, equation-adjusting-extra,
  adjusting-to-known-totals, are-the-halves-balanced, where-it-fails, what-to-remember, exercises,
  adjusting-ex-1, adjusting-ex-2, adjusting-ex-3, adjusting-ex-4, adjusting-ex-5, adjusting-ex-6]
api: [api, making-a-design, estimates, variance-components, sign-matrices, files-and-data,
  the-papers, module-brrlib.papers.judkins, module-brrlib.papers.casady, module-brrlib.papers.slud,
  module-brrlib.papers.beyond, figures]
bibliography: [bibliography, the-three-papers, descriptions-of-the-method,
  data-and-published-figures, further-reading, works-that-the-papers-build-on]
casady-study: [casady-s-simulation, the-three-populations, are-the-estimators-on-target,
  what-do-half-samples-cost, the-formula-as-printed-and-as-meant, the-full-table, what-to-remember]
casady: [casady-variance-components, two-stages-two-sources-of-error,
  why-ordinary-brr-mixes-the-stages, three-expectations, casady-lemma, equation-casady-eq-two-ways,
  casady-theorem, the-components, equation-casady-eq-components, the-worked-example,
  covariances-and-the-textbook-s-way, where-to-spend-the-budget, where-it-fails, what-to-remember,
  exercises, casady-ex-1, casady-ex-2, casady-ex-3, casady-ex-4, casady-ex-5, casady-ex-6]
choosing: [choosing-a-method, the-median, which-k-matches-the-jackknife, do-the-intervals-cover,
  equation-choosing-eq-df, how-should-a-psu-be-split, six-ways-to-split, splitting-the-population,
  splitting-the-sample, a-decision-table, what-to-remember, exercises, choosing-ex-1, choosing-ex-2,
  choosing-ex-3, choosing-ex-4, choosing-ex-5, choosing-ex-split]
contributing: [contributing, layout, rules, writing-a-chapter, adding-a-paper, versions]
discrepancies: [discrepancies, judkins, the-numerator-varies-by-30-not-24,
  the-limit-of-fay-s-method-is-linearization, two-sets-of-factors-can-be-negative,
  two-figures-that-no-rerun-will-repeat, probably-the-scan-in-judkins-paper, casady,
  the-generating-formula-should-multiply, two-of-the-populations-are-unusual,
  the-brr-components-vary-more-than-they-should, casady-s-text, probably-the-scan-in-casady-s-paper,
  slud-and-thibaudeau, the-scale-of-the-table, the-column-of-true-variances-does-not-follow-from-18,
  the-three-simulated-columns, column-5-rests-on-a-formula-that-we-have-not-seen,
  sdcond-fits-neither-of-its-definitions, slud-and-thibaudeau-s-text,
  probably-the-scan-in-slud-and-thibaudeau-s-paper, what-to-remember]
files: [files-in-and-out, the-book-s-data-sets, reading-a-file, options, what-it-puts-right,
  what-it-refuses, limits, exporting-weights, the-stored-format]
glossary: [glossary]
half-samples: [half-samples-and-balance, fourteen-schools, one-half-sample,
  equation-half-samples-deviation, all-the-half-samples, balance, equation-half-samples-square,
  half-samples-balance, half-samples-theorem, hadamard-matrices, what-breaks-without-balance,
  the-recipe, equation-half-samples-brr, two-centres, where-exactness-ends,
  when-the-design-is-not-two-psus-in-each-stratum, what-to-remember, exercises, half-samples-ex-1,
  half-samples-ex-2, half-samples-ex-3, half-samples-ex-4, half-samples-ex-5, half-samples-ex-6]
inputs: [designs-options-and-input-rules, variance-rules, strata-that-do-not-have-two-psus,
  estimates, input-rules, the-design, supplied-weights, estimates-and-adjustments, limits]
judkins-study: [judkins-study-run-again, keeping-score, the-ratio, the-regression-slope,
  against-the-printed-tables, two-figures-that-never-settle, what-to-remember]
judkins: [judkins-fay-s-method, the-vanishing-denominator, lean-on-a-psu-but-keep-the-other,
  judkins-fay, equation-judkins-eq-factors, equation-judkins-eq-variance,
  for-a-total-k-makes-no-difference, one-stratum, judkins-one-stratum, many-strata,
  judkins-equivalence, equation-judkins-eq-deviation, judkins-unbiased, a-numerical-check,
  for-a-ratio-k-matters, judkins-limit, equation-judkins-eq-ratio, where-it-fails,
  when-strata-do-not-come-in-pairs, equation-judkins-eq-pushes, one-psu-in-a-stratum,
  three-psus-in-a-stratum, equation-judkins-eq-unequal, many-psus-in-a-stratum, what-to-remember,
  exercises, judkins-ex-1, judkins-ex-2, judkins-ex-3, judkins-ex-4, judkins-ex-5, judkins-ex-6]
notation: [notation, the-sample, replication, two-stages, nonresponse]
performance: [speed-and-memory, estimators, simulation, the-book]
playground: [playground, experiments, playground-ex-1, playground-ex-2, playground-ex-3,
  playground-ex-4, playground-ex-5, playground-ex-6, the-model]
practice: [practice, open-one, work-through-it, if-you-are-stuck]
real-survey: [a-standard-error-for-a-real-survey, meet-the-file, get-the-estimate-first,
  build-the-replicates, does-k-matter-here, five-answers-side-by-side, part-of-the-population,
  where-it-falls-short, what-to-remember, exercises, real-survey-ex-1, real-survey-ex-2,
  real-survey-ex-3, real-survey-ex-4, real-survey-ex-5, real-survey-ex-6]
running: [running-and-publishing-the-book, on-binder, on-your-own-computer,
  installing-the-library-alone, the-command, publishing]
scoreboard: [the-scoreboard, the-rule, how-the-ranges-are-made, the-verdicts,
  how-many-misses-are-chance, do-the-verdicts-depend-on-the-seed, can-the-rule-fail, every-figure,
  judkins-tables-2-and-3, casady-the-example-and-tables-2-to-4, slud-and-thibaudeau-table-1,
  what-to-remember]
slud-study: [slud-and-thibaudeau-s-study-rerun, the-sixteen-populations, brr-on-average,
  the-real-thing-and-its-linearized-form, one-survey-at-a-time, the-full-table, what-to-remember]
slud: [slud-and-thibaudeau-when-people-do-not-answer, adjusting-within-cells,
  equation-slud-eq-total, adjusting-in-every-replicate, equation-slud-eq-brr,
  one-number-for-each-person, equation-slud-eq-z, equation-slud-eq-linear,
  true-cells-and-working-cells, equation-slud-eq-cells, a-picture-of, the-true-variance,
  equation-slud-eq-g, equation-slud-eq-u, equation-slud-eq-true, what-brr-estimates,
  slud-expected-brr, a-rival-the-sl-formula, equation-slud-eq-sl, case-a-matching-halves,
  case-b-the-same-mix-everywhere, slud-case-b, both-one-and-neither,
  the-paper-s-expression-for-case-b, when-brr-overstates, what-to-remember, exercises, slud-ex-1,
  slud-ex-2, slud-ex-3, slud-ex-4, slud-ex-5, slud-ex-6]
supplied-weights: [when-the-agency-supplies-the-weights, the-work-is-already-done,
  read-the-documentation, one-line-for-each-replicate, what-a-wrong-k-costs, domains, quantiles,
  regression, a-recipe-for-recs-2015, what-to-remember, exercises, supplied-weights-ex-1,
  supplied-weights-ex-2, supplied-weights-ex-3, supplied-weights-ex-4, supplied-weights-ex-5,
  supplied-weights-ex-6]
teaching: [teaching-guide, a-graded-class-in-three-commands, planning-a-course, prerequisites,
  one-lecture, two-weeks, a-module-of-seven-weeks, common-misconceptions, marking, code,
  written-answers, grades-and-feedback, whose-file-is-it, the-roster, the-course-folder,
  adding-an-assignment]
translation: [brrlib-r-stata-and-sas, defaults, replicates-from-strata-and-psus, supplied-weights,
  groups-proportions-and-logistic-regression, adjusting-weights]
welcome: [balanced-repeated-replication, what-you-will-be-able-to-do, routes-through-the-book,
  how-to-read-it]
why-surveys: [why-s-n-is-wrong-for-a-survey, a-population-that-we-know,
  how-a-survey-is-really-drawn, weights-put-the-sample-back-in-proportion,
  run-the-survey-2-000-times, compare-the-two-psus-in-each-stratum, why-surveys-paired,
  the-same-answer-from-brrlib, where-the-formula-stops, what-to-remember, exercises,
  why-surveys-ex-1, why-surveys-ex-2, why-surveys-ex-3, why-surveys-ex-4, why-surveys-ex-5]
