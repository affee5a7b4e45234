An explosion: a crack, a falling thump, and a rumble that darkens as it dies. Mono.

<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 1
0dbfs = 1
massign 0, 0

chn_k "size", 1, 2, 0.5, 0, 1          ; read at each Play; a larger one is longer and lower

instr Blast
  isize chnget "size"
  p3 = 1 + 3 * isize
  anoise rand 1, 0.83, 1
  acrack = anoise * expon:a(1, 0.03, 0.05)
  athump = poscil:a(expon:a(1, p3, 0.0001), expseg:k(150 - 60 * isize, 0.25, 40, p3, 28))
  arumble butterlp anoise, expseg:k(5000, 0.2, 700 - 350 * isize, p3, 60)
  arumble *= expon:a(5, p3, 0.1) * (1 + randi:a(0.5, 14, 0.2, 1))
  out 0.9 * tanh(acrack + athump + arumble) * linseg:a(1, p3 * 0.6, 1, p3 * 0.4, 0)
endin
</CsInstruments>
<CsScore>
; The instrument sets its own length, and the score waits for it.
i "Blast" 0 0.01
</CsScore>
</CsoundSynthesizer>
