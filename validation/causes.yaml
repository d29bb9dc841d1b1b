# What limits a figure that misses its target, by the figure's data and name. The page shows an
# entry only while its target is missed.
"stroke study: total time silently over 5 s off": >-
  In these walks, three of them by one person, the reference from the feet lasts about 113 s, but the
  lower back shows steady walking for the whole 120 s. We think that the reference is wrong there.
"very_slow_steps: `iltest` measured": >-
  The paper finds walking with GSD A or GSD B, which do not detect soft steps at about 30 steps/min.
"castellon: starts and ends of transfers and turns": >-
  A thigh leads or follows the body in a turn, depending on the leg's swing. Drawing each turn
  towards a usual duration would lower this error, but would hide real differences between people.
"walking_aid: `iltest` measured": >-
  The paper keeps only transfers of under 4.5 s, and walking that GSD A or GSD B detects.
