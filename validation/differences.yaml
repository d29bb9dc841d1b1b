# Why a method's figures on a set of data are far from those of its paper.
iltest:
  simulated L-tests (the demo): >-
    Simulated steps are regular and their truth is exact, while the paper's reference has errors of
    its own.
forest:
  simulated L-tests (the demo): >-
    Simulated turns start and end cleanly and their truth is exact. The paper's people drifted out
    of their turns, which left the ends uncertain even on video.
  constructed L-tests, lower back: >-
    These are four versions of one healthy person's trial, so one boundary moves a share by 25
    points; the paper had 25 people with an amputation.
adaptive:
  simulated TUGs: >-
    Simulated people sit still before and after the test, so its ends are sharp, and their truth is
    exact where the paper's is read from video.
  real TUG, lower back (kiel): >-
    This is one trial against `guided`, which reads the same signal, so the two agree better than
    either would with video.
