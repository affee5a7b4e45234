A cut-up voice and a plucked string, after Red-Tratos, placed by `x` and `y`. The voice is the last
four seconds of a mono input, or the sound file in `file`, cut into syllables that come back in any
order, some of them backwards. The string picks its way through the chords of the folia. Stereo.

<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 2
nchnls_i = 1
0dbfs = 1
massign 0, 0

chn_k "x", 1, 2, 0, -1, 1              ; from left to right
chn_k "y", 1, 2, 0.25, 0, 1            ; from near and dry to far, dull and reverberant
chn_k "rate", 1, 3, 5, 1, 16           ; syllables a second
chn_k "backwards", 1, 2, 0.3, 0, 1     ; the share of them that is reversed
chn_k "voice", 1, 2, 1, 0, 2           ; its level
chn_k "string", 1, 2, 0.6, 0, 2        ; its level
gSfile chnexport "file", 1             ; read at each Play; its first channel replaces the input

giLive = strlen(gSfile) == 0 ? 1 : 0
if giLive == 1 then
  giTape ftgen 0, 0, -4 * sr, -2, 0
  giTapeRate = sr
else
  giTape ftgen 0, 0, 0, -1, gSfile, 0, 0, 1
  giTapeRate = ftsr(giTape)
endif
giTapeFrames = ftlen(giTape)

; The folia's eight bars in D minor: each chord's root, as a key, and its third.
giRoots[] fillarray 50, 45, 50, 48, 53, 48, 50, 45
giThirds[] fillarray 3, 4, 3, 4, 4, 4, 3, 4

gaVoice init 0
gaString init 0

opcode Smooth, k, S
  Sname xin
  istart chnget Sname
  xout istart + portk(chnget:k(Sname) - istart, 0.01)
endop

; p4 is where it starts on the tape and p5 where it ends, in frames.
instr Syllable
  aplace line p4, p3, p5
  afade = sin($M_PI_2 * linseg:a(0, 0.012, 1, p3 - 0.024 - 1 / kr, 1, 0.012, 0))
  gaVoice += table3:a(wrap(aplace, 0, giTapeFrames), giTape) * afade * afade
endin

; p4 is its key.
instr Pluck
  ipitch = cpsmidinn(p4)
  astring pluck random:i(0.25, 0.4), ipitch, ipitch, 0, 1
  astring butterlp astring, min(2800, 0.4 * sr)
  gaString += butterhp(astring, 70) * transeg:a(0, 0.003, 0, 1, p3 - 0.01, -3, 0)
endin

instr Cut
  krecorded init 0
  if giLive == 1 then
    tablew inch:a(1), wrap(interp(krecorded + ksmps - 1, 0, 0, -1), 0, giTapeFrames), giTape
    krecorded += ksmps
  endif

  kwait init 0
  kwait -= 1 / kr
  if kwait <= 0 then
    kwait = limit(1 + gauss:k(0.8), 0.6, 1.6) / chnget:k("rate")
    klength = kwait + 0.012
    kframes = klength * giTapeRate
    ; What is about to be recorded over is left alone.
    kfirst = giLive == 1 ? max(krecorded - giTapeFrames + kframes + 2 * ksmps, 0) : 0
    klast = giLive == 1 ? krecorded - 2 : giTapeFrames
    if giLive == 0 then
      kframes = min(kframes, klast)
      klength = max(kframes / giTapeRate, 0.03)
    endif
    if klast - kfirst >= kframes then
      kstart random kfirst, klast - kframes
      kturn = random:k(0, 1) < chnget:k("backwards") ? kframes : 0
      schedulek "Syllable", 0, klength, kstart + kturn, kstart + kframes - kturn
    endif
  endif

  ; Three beats a bar: the root, and then two of the chord's upper notes.
  kbeat init 0
  if metro(chnget:k("rate") / 2) == 1 then
    kbar = int(kbeat / 3)
    kpick = int(random:k(0, 4))
    kupper = kpick == 0 ? 7 : kpick == 1 ? 12 : kpick == 2 ? 12 + giThirds[kbar] : 19
    schedulek "Pluck", 0, 1.8, giRoots[kbar] + (kbeat % 3 == 0 ? 0 : kupper)
    kbeat = (kbeat + 1) % 24
  endif
endin

instr Place
  amixed = gaVoice * interp(Smooth("voice"), 0, 1) + gaString * interp(Smooth("string"), 0, 1)
  clear gaVoice, gaString
  kfar Smooth "y"
  afar interp kfar, 0, 1
  amixed zdf_1pole amixed, min(18000 * 0.1 ^ kfar, 0.45 * sr)
  aleft, aright pan2 1.4 * amixed / (1 + 3 * afar), interp(0.5 + Smooth("x") / 2, 0, 1)
  asend = amixed * 0.6 * afar / (1 + 2 * afar)
  aroom_left, aroom_right reverbsc asend, asend, 0.8, min(6000, 0.45 * sr)
  out aleft + aroom_left, aright + aroom_right
endin

schedule "Cut", 0, -1
schedule "Place", 0, -1
</CsInstruments>
</CsoundSynthesizer>
