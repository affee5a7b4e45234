A harmoniser: it transposes a mono input, chords included, and gives the new voice alone, about
50 ms late.

<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 1
0dbfs = 1
massign 0, 0

chn_k "semitones", 1, 2, 7, -24, 24

giTape ftgen 0, 0, 2 ^ ceil(log2(sr / 2)), -2, 0

opcode Smooth, k, S
  Sname xin
  istart chnget Sname
  xout istart + portk(chnget:k(Sname) - istart, 0.01)
endop

instr Transpose
  isize = 2 ^ round(log2(sr / 24))
  kratio = semitone(Smooth("semitones"))
  kframes init 0
  kframes += ksmps
  ahead = round(interp(kframes - 1, 0, 0, -1))
  tablew butterlp(inch:a(1), 0.4 * sr / max(kratio, 1)), ahead, giTape, 0, 0, 1
  ; A phase-locked vocoder reads the tape, as close behind the recording as its window allows.
  aplace = ahead - isize * kratio - 4
  amoved mincer wrap(aplace, 0, ftlen(giTape)) / sr, 1, kratio, giTape, 1, isize
  ; The limit keeps a loop through it in bounds.
  out clip(amoved, 0, 1, 0.7)
endin

schedule "Transpose", 0, -1
</CsInstruments>
</CsoundSynthesizer>
