# Why a method's figures on a set of data are far from those of its paper.
iltest:
  simulated L-tests (the demo): >-
    Simulated steps are regular, and their true times are known exactly. The paper's reference has
    errors of its own.
forest:
  simulated L-tests (the demo): >-
    Simulated turns start and end sharply, and their true times are known exactly. The people in the
    paper ended their turns gradually, so the ends were uncertain even on video.
  constructed L-tests, lower back: >-
    These are four versions of one healthy person's trial, so one boundary changes a figure by 25
    percentage points. The paper had 25 people with an amputation.
adaptive:
  simulated TUGs: >-
    Simulated people sit still before and after the test, so it starts and ends sharply. The true
    times are known exactly, while the paper's times are read from video.
  real TUG, lower back (kiel): >-
    This is one trial, and its reference is `guided`. Both methods read the same signal, so they
    agree better with each other than either would with video.
