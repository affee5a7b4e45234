A fan of glissandi, drawn by rule. Pairs of sines leave a centre tone, one up and one down, and
come back. Each pair starts later, goes further and returns sooner than the last. Controls are read
at each Play. Stereo.

<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 2
0dbfs = 1
massign 0, 0

chn_k "centre", 1, 3, 1000, 50, 8000   ; Hz
chn_k "width", 1, 3, 1600, 10, 16000   ; Hz, from the lowest turn to the highest
chn_k "lines", 1, 1, 8, 1, 32          ; pairs
chn_k "time", 1, 3, 8, 0.5, 120        ; seconds

; p4 is its level, p5 the centre, and p6 how far it goes, in Hz. p7 is its place from 0 to 1.
instr Line
  aout linseg 0, p3 / 2, 1, p3 / 2, 0
  apitch = p5 + p6 * aout
  ; It fades as it nears 0 Hz or half the sample rate, where it would fold back.
  aroom = limit:a(apitch / 20 - 1, 0, 1) * limit:a((0.48 * sr - apitch) / 200, 0, 1)
  asine poscil p4 * aout * aroom, limit:a(apitch, 0, sr / 2), -1, random:i(0, 1)
  aleft, aright pan2 asine, p7
  out aleft, aright
endin

instr Fan
  p3 chnget "time"
  icentre chnget "centre"
  ilines chnget "lines"
  ilevel = 0.3 / sqrt(2 * ilines + 1)
  schedule "Line", 0, p3, ilevel, icentre, 0, 0.5
  iline = 0
  while iline < ilines do
    istart = p3 * iline / (2 * ilines)
    ishare = (iline + 1) / ilines
    ireach = ishare * chnget:i("width") / 2
    schedule "Line", istart, p3 - 2 * istart, ilevel, icentre, ireach, 0.5 + 0.4 * ishare
    schedule "Line", istart, p3 - 2 * istart, ilevel, icentre, -ireach, 0.5 - 0.4 * ishare
    iline += 1
  od
endin
</CsInstruments>
<CsScore>
; The instrument sets its own length, and the score waits for it.
i "Fan" 0 0.01
</CsScore>
</CsoundSynthesizer>
