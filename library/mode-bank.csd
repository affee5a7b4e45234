A bank of 36 resonant `mode` filters, a whole tone apart from key 36 (65 Hz) to key 106 (3.7 kHz).
It rings at the bands that are open, which fade in and out. Mono.

<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 1
0dbfs = 1
massign 0, 0

chn_k "lowest", 1, 1, 48, 36, 106      ; the key of the lowest open band
chn_k "highest", 1, 1, 96, 36, 106     ; the key above which all are shut
chn_k "step", 1, 1, 2, 1, 12           ; whole tones from one open band to the next
chn_k "q", 1, 3, 60, 4, 500
chn_k "fade", 1, 3, 0.2, 0.02, 10      ; seconds
chn_k "level", 1, 2, 6, -24, 24        ; dB, at the peak of a band

opcode Smooth, k, S
  Sname xin
  istart chnget Sname
  xout istart + portk(chnget:k(Sname) - istart, 0.01)
endop

; The bands from this key up.
opcode Bands, a, akkkkki
  ain, kq, klowest, khighest, kstep, kfade, ikey xin
  kis_open = ikey >= klowest && ikey <= khighest && (ikey - klowest) % kstep == 0 ? 1 : 0
  kgain init -1
  kgain = kgain < 0 ? kis_open : limit(kgain + (2 * kis_open - 1) / (kfade * kr), 0, 1)
  ; Left to itself, `mode` rings sharp and loud as it nears a third of the sample rate.
  iangle = $M_PI * cpsmidinn(ikey) / sr
  aout = mode(ain, sr / $M_PI * sin(iangle), kq) * interp(kgain * cos(iangle), 0, 1)
  if ikey < 106 && cpsmidinn(ikey + 2) < 0.4 * sr then
    aout += Bands(ain, kq, klowest, khighest, kstep, kfade, ikey + 2)
  endif
  xout aout
endop

instr Bank
  kq Smooth "q"
  ; Fed with the input's slope, `mode` is a band-pass filter with a peak of half its Q.
  aslope = diff(inch:a(1)) * interp(2 / kq, 0, 1)
  klowest = 2 * ceil(chnget:k("lowest") / 2)
  aout Bands aslope, kq, klowest, chnget:k("highest"), 2 * chnget:k("step"), chnget:k("fade"), 36
  ; The limit keeps a loop through it in bounds.
  out clip(aout * interp(ampdb(Smooth("level")), 0, 1), 0, 1, 0.7)
endin

schedule "Bank", 0, -1
</CsInstruments>
</CsoundSynthesizer>
