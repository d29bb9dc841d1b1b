# What limits a figure that misses its target, by the figure's data and name. The page shows an
# entry only while its target is missed.
"stroke study: total time silently over 5 s off": >-
  In these walks, the reference from the feet lasts about 113 s, but the lower back shows steady
  walking for the whole 120 s. Three of the walks are by one person. We think that the reference is wrong there.
"very_slow_steps: `iltest` measured": >-
  The paper finds walking with GSD A or GSD B, which do not detect soft steps at about 30 steps/min.
"castellon: starts and ends of transfers and turns": >-
  The thigh turns earlier or later than the body, depending on the swing of the leg. Moving each
  turn's duration towards a typical value would lower this error, but would hide real differences between people.
"walking_aid: `iltest` measured": >-
  The paper keeps only transfers of under 4.5 s, and walking that GSD A or GSD B detects.
