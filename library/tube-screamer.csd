An overdrive after the Tube Screamer pedal. The bass stays clean, while what lies above 720 Hz is
clipped alike on both sides, at four times the sample rate. The tone filter leaves a hump in the
middle. Mono.

<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 1
0dbfs = 1
massign 0, 0

chn_k "drive", 1, 2, 0.5, 0, 1
chn_k "hard", 1, 1, 0, 0, 1            ; 0 clips softly, and 1 hard
chn_k "tone", 1, 2, 0.5, 0, 1
chn_k "level", 1, 2, 0, -24, 12        ; dB

opcode Smooth, k, S
  Sname xin
  istart chnget Sname
  xout istart + portk(chnget:k(Sname) - istart, 0.01)
endop

; A 48-tap low-pass filter, a sinc in a Blackman window, dealt out in turn to four tables.
giTaps[] fillarray ftgen(0, 0, -12, -2, 0), ftgen(0, 0, -12, -2, 0), \
                   ftgen(0, 0, -12, -2, 0), ftgen(0, 0, -12, -2, 0)
itap = 0
next_tap:
  ix = $M_PI * (itap - 23.5)
  iwindow = 0.42 + 0.5 * cos(ix / 24.5) + 0.08 * cos(ix / 12.25)
  tableiw 4 * iwindow * sin(0.225 * ix) / ix, int(itap / 4), giTaps[itap % 4]
loop_lt itap, 1, 48, next_tap

; The curve's mean between two samples, which aliases far less than its value at either. The soft
; curve is x / sqrt(1 + x * x).
opcode Clip, a, aaa
  afrom, ato, ahard xin
  asoft = (afrom + ato) / (sqrt(1 + afrom * afrom) + sqrt(1 + ato * ato))
  astart limit afrom, -1, 1
  aend limit ato, -1, 1
  aflat = astart + divz(aend - astart, ato - afrom, 0) * (ato - (astart + aend) / 2)
  xout asoft + (aflat - asoft) * ahard
endop

instr Overdrive
  ain inch 1
  alow zdf_1pole ain, 720
  ahigh = (ain - alow) * interp(6 * 30 ^ Smooth("drive"), 0, 1)
  ahard interp Smooth("hard"), 0, 1

  ; Four signals hold the four samples that stand for each one. This takes 11 frames.
  a0 dconv ahigh, 12, giTaps[0]
  a1 dconv ahigh, 12, giTaps[1]
  a2 dconv ahigh, 12, giTaps[2]
  a3 dconv ahigh, 12, giTaps[3]
  aclipped dconv Clip(delay1(a3), a0, ahard), 12, giTaps[3]
  aclipped += dconv(Clip(a0, a1, ahard), 12, giTaps[2])
  aclipped += dconv(Clip(a1, a2, ahard), 12, giTaps[1])
  aclipped += dconv(Clip(a2, a3, ahard), 12, giTaps[0])

  ; A lopsided wave leaves an offset when it is clipped.
  amixed = delay(alow, 11 / sr) + 0.25 * butterhp(aclipped, 30) / 4
  atoned zdf_1pole amixed, min(450 * 7 ^ Smooth("tone"), 0.45 * sr)
  out zdf_1pole(atoned, min(6000, 0.45 * sr)) * interp(ampdb(Smooth("level")), 0, 1)
endin

schedule "Overdrive", 0, -1
</CsInstruments>
</CsoundSynthesizer>
