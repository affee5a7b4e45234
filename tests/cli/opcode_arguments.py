"""Sensible arguments for each opcode, for the sweep.

An argument is a number, ~ for a sound or a spectrum of it, the name of one of the tables, a list,
or else a string. Those that are not listed here are guessed from their names in Csound's manual.
"""
import re

TABLES = {
    "sine": (10, 1024, [1]),
    "rich": (10, 1024, [1, 0.5, 0.3, 0.2]),
    "cosine": (11, 1024, [1]),
    "rise": (7, 1024, [0.1, 1024, 1]),
    "hann": (20, 1024, [2]),
    "voice": (1, 0, ["mono.wav", 0, 0, 0]),
    "sample": (1, 16384, ["mono.wav", 0, 0, 0]),
    "pitched": (1, 0, ["pitched.wav", 0, 0, 0]),
    "stereo": (1, 0, ["stereo.wav", 0, 0, 0]),
    "ones": (-7, 1024, [1, 1024, 1]),
    "tiny": (-7, 1024, [0.01, 1024, 0.02]),
    "counts": (-2, 64, [1, 2, 3, 1, 2, 0, 1, 1, 2, 3, 0, 1, 2, 1, 1, 2]),
    "bits": (-2, 64, [0, 1, 0, 1, 1, 0, 1, 0, 0, 1]),
    "both": (-2, 2, ["sine", "rich"]),
    "scale": (-2, 16, [4, 2, 261, 60, 1, 1.2, 1.5, 1.8, 2]),
    "room": (-2, 64, [1, 48, -1, 0.05, -1, 123, *[1, 3, 0.05, 0.8, 4000, 0.6, 0.7, 2] * 6]),
    "times": (-2, 16, [1, 0, 0.01, 1, 0.02, 0.01, 1, 0.04, 0.01, -1, 0.06, -1]),
    "places": (-2, 4, [0.3, 0.3875, 0.39274]),
}

_LISTED = """
ATSadd: .1 1 sound.ats sine 5
ATSaddnz: .1 sound.ats 5
ATSinfo: sound.ats 1
ATSread ATSreadnz: .1 sound.ats 2
ATSsinnoi: .1 1 1 1 sound.ats 5
K35_hpf K35_lpf diode_ladder zdf_2pole zdf_2pole_mode zdf_ladder statevar bqrez rezzy: ~ 900 2
adsr madsr mxadsr xadsr: .01 .02 .6 .02
adsyn: 1 1 1 sound.het
adsynt adsynt2: .3 220 sine counts rise 4
allpole: ~ [.1,.2]
apoleparams: [.1,.2,.1,.05]
ampmidicurve: 90 .5 2
array_get: _ 1
babo: ~ 1 1 1 9 8 7
bamboo dripwater guiro sleighbells tambourine: .5 .01
barmodel: 1 1 3 .001 .2 5 .2 500 .05
bbcutm: ~ 40 8 4 2 2
bbcuts: ~ ~ 40 8 4 2 2
bformdec bformdec1: 1 ~ ~ ~ ~
bformdec1/ia[] bformdec2: 1 ~
binit: tracks 1024
biquad biquada: ~ .2 .3 .2 1 -.3 .1
bob: ~ 900 1 2
bpf bpfcos: .3 0 1 .5 3 1 2
bpf/[ bpfcos/[: .3 [0,.5,1] [1,3,2] [2,1,4]
bpf/k[]M bpfcos/k[]M: [.2,.4] 0 1 .5 3 1 2
boundnoise: .1 .9 1 1 0 5
fm4op: .5 60 100 stock
fm4voice/S: voice.syx
meshreverb: ~ ~ 0 .5 .8
meshreverb/aakkk.: ~ ~ 0 .5 .8 [220,330] [1,-2]
noisechorus: ~ .01 .002 1 3 .5 5
reedtube: .6 .5 .5 [1,1] [.007,.007] [.007,.009] [1,1]
resontube: ~ .5 [1,1] [.007,.007] [.007,.009] [1,1]
buzz: .5 220 8 sine
cell: 1 0 ones bits bits 8
centroid/a: ~ 1 1024
ceps: [129] 16
cepsinv: [129]
mags phs rect2pol pol2rect: [128]
pol2rect/k[]k[]: [65] [65]
chebyshevpoly polynomial: ~ .1 .5 .3
clfilt: ~ 900 0 4
clip: ~ 0 .2
cmp: ~ < .1
cmp/iS cmp/kS: .1 < _ <= .5
cmp/i[] cmp/k[]: _ < _
compress: ~ ~ 0 40 60 3 .01 .1 .01
compress2: ~ ~ -90 -40 -20 3 .01 .1 .01
convle convolve: ~ sound.cv
cosseg cossegr expseg expsega expsegr linseg linsegr: .1 .02 1 .02 .3
cossegb expsegb expsegba linsegb: .1 .02 1 .05 .3
cps2pch: 8.02 12
cpstun: 1 62 scale
cpstuni: 62 scale
cpsxpch: 8.02 12 2 1.02
cross2: ~ ~ 256 2 hann .5
crossfm crossfmi crossfmpm crossfmpmi crosspm crosspmi: 1 2 1 2 220 sine sine
cuserrnd: 0 1 rise
dam: ~ .2 .5 2 .01 .1
dconv: ~ 32 tiny
delay delayk follow: ~ .01
copy2ftab copy2ttab: _ rise
directory: .
ftchnls ftlen ftlptim ftsr nsamp tableshuffle tableshufflei: sample
ftcps: pitched
div/a[]a[]: ones ones
diskgrain: mono.wav .5 100 1 .02 1 hann 8
diskin diskin2 soundin filebit filelen filenchnls filepeak filesr filevalid: mono.wav
doppler: ~ 2 1
dust dust2: .5 900
envlpx: .5 .01 .1 .02 rise .5 .01
envlpxr: .5 .01 .02 rise .5 .01
exciter: ~ 900 9000 5 5
fareylen fareyleni: 5
filescal: 1 .5 1 mono.wav 1
fillarray: .1 .2 .3
fillarray/S: numbers.txt
fillarray/W: one two
filter2: ~ 2 1 .5 .5 .2
flanger: ~ .003 .5
flooper: .5 1 0 .1 .02 voice
flooper2: .5 1 0 .1 .02 voice
fmb3 fmbell fmpercfl fmmetal fmrhode fmwurlie: .5 220 1 1 .1 6 sine sine sine sine sine
fmvoice: .5 220 1 1 .1 6 sine sine sine sine sine
fof: .5 220 800 0 60 .003 .02 .007 20 sine rise 1
fof2: .5 220 800 0 60 .003 .02 .007 20 sine rise 1 0 0
fofilter: ~ 900 .007 .04
fog: .5 100 1 .1 0 10 .003 .02 .007 20 sample rise 1
fold: ~ 4
foscil foscili: .5 220 1 2 3 sine
framebuffer: _ 128
framebuffer/k: [32] 32
ftconv: ~ tiny 128
ftmorf: .5 both rise
ftom: 440
ftset vadd vadd_i vexp vexp_i vmult vmult_i vpow vpow_i: rise .5 4
ftset: rise .5
ftslice ftslicei tablecopy tableicopy: rise sine
gbuzz: .5 220 8 1 .7 cosine
genarray genarray_i tabgen: 1 8
gendy gendyc gendyx: .5 1 1 1 1 200 400 .5 .5 1 1
getcol getrow: square 0
i/k[]: _ 1
linlin/kkkkk: .3 1 2 0 1
log log10 log2 logbtwo pow sqrt: .4
strstrip: twelve l
getftargs: sine 1
gogobel: .5 220 .5 .5 sample 6 .1 sine
grain: .5 220 200 .1 20 .02 sine hann .05
grain2: 220 10 .02 4 sine hann 0 7
grain3: 220 .5 10 .1 .02 200 20 sine hann 0 0 7
granule: .5 2 1 1 0 sample 1 0 .01 .2 .001 30 .02 30 30 30
gtadsr: ~ .01 .02 .5 .02 1
harmon: ~ 220 .2 1.25 1.5 0 110 .02
harmon2: ~ 7.75 1.25 1.5 0 6
harmon3: ~ 7.75 1.25 1.5 2 0 6
harmon4: ~ 7.75 1.25 1.5 2 .5 0 6
hilbert2: ~ 512 128
hrtfearly: ~ 2 3 1 4 4 1 left.dat right.dat 1
hrtfmove hrtfmove2 hrtfstat: ~ 40 10 left.dat right.dat
hrtfreverb: ~ .5 .3 left.dat right.dat
hsboscil: .5 .2 1 220 sine hann
hvs1: .5 2 2 rise bits sine
hvs2: .5 .5 2 2 2 rise bits sine
hvs3: .5 .5 .5 2 2 2 2 rise bits sine
init: 4
jitter jspline: .5 20 90
jitter2: 1 .5 20 .5 30 .5 40
lenarray: _
lfsr: 8 128
limit mirror wrap: ~ -.1 .2
line expon: .1 .1 1
linen: .5 .02 .11 .02
linenr: .5 .02 .02 .01
liveconv: ~ tiny 128 1 0
loopseg loopxseg lpshold: 20 0 0 .1 1 .9 1 .2 1
loopsegp lpsholdp: .3 .1 1 .9 1 .2 1
looptseg: 20 0 0 .1 1 1 .9 -1 1
lorenz: 10 28 2.667 .001 .6 .6 .6 1
loscil loscil3 loscilphs loscil3phs: .5 1 voice 1
loscilx: .5 1 voice
lowpass2: ~ 900 5
lpcanal: ~ 1 256 512 8
lpcanal/kk: 0 1 sample 512 8
lpcfilter: ~ ~ 1 256 512 8
lpcfilter/akki: ~ 0 1 sample 512 8
lposcil lposcil3 lposcila lposcilsa: .5 1 0 4000 voice
lposcilsa lposcilsa2: .5 1 0 4000 stereo
lufs: 0 ~ ~ ~ ~ ~
mac: .5 ~ .2 ~
mandel: 1 .3 .5 50
mandol: .5 220 .4 1 .99 .7 sample
maparray maparray_i tabmap tabmap_i: _ sqrt
marimba: .5 220 .5 .5 sample 6 .05 sine .1
max_k: ~ 1 1
median mediank: ~ 5 9
metro: 100
metro2: 100 .4
mfb: [129] 300 8000 8
mincer: .1 .5 1 voice 1
mode: ~ 900 8
modmatrix: rise sine rich tiny 2 2 1
moog: .5 220 .8 .9 6 .05 sample sine sine
mp3bitrate mp3in mp3len mp3nchnls mp3sr: sound.mp3
mpulse: .5 .01
mtof mton cpsmidinn octmidinn pchmidinn pchtom: 62
multitap: ~ .01 .5 .02 .3
nestedap: ~ 1 .1 .01 .4
nlfilt nlfilt2: ~ .2 .1 .3 .05 20
ntof ntom: 4A
olabuffer: [128] 4
oscbnk: 220 0 10 0 4 7 1 2 1 2 144 0 0 0 0 0 0 -1 sine sine sine
oscil oscil3 oscili poscil poscil3 oscilikt: .5 220 sine
oscil/[ oscil3/[ oscili/[: .5 220 [128]
oscil1 oscil1i: 0 .5 .1 rise
osciliktp: 220 sine .1
oscilikts: .5 220 sine 0 .1
osciln oscilx: .5 220 sine 9
pan: ~ .3 .6 rise 1
pareq: ~ 900 2 .7
partials: ifd phases .003 1 3 100
partikkel: 100 0 -1 0 0 -1 -1 -1 .5 .5 20 .5 -1 220 .5 -1 -1 0 -1 -1 cosine 200 4 1 -1 0 sine sine \
    sine sine -1 0 0 0 0 1 1 1 1 20
paulstretch: 2 .02 voice
pconvolve: ~ short.wav
phaser1: ~ 900 4 .5
phaser2: ~ 900 .5 4 1 1 .5
phasorbnk: 220 1 4
pitch: ~ .01 6 10 10
pitchac: ~ 100 900 1024
pitchamdf: ~ 100 900
planet: .5 .6 2 0 .1 0 .5 .6 -.1 .001
platerev: places places 1 .73 1 5 .001 ~
pluck: .5 220 220 0 1
prepiano: 220 2 1 1 3 .002 2 2 1 5000 -.01 .09 40 0 .1
ptable ptable3 ptablei table table3 tablei tab tab_i table3kt tableikt tablekt: 9 sine
ptableiw ptablew tableiw tablew tablewkt tabw tabw_i: .5 9 rise
ptrack: ~ 512
pvadd: .1 1 sound.pvx sine 20
pvoc: .1 1 sound.pvx
pvread: .1 sound.pvx 5
pvs2array pvs2tab: [1026] ~
pvs2array/k[]k[] pvs2tab/k[]k[]: [513] [513] ~
pvsadsyn: ~ 20 1
pvsanal: ~ 1024 256 1024 1
pvsbandp pvsbandr: ~ 200 400 900 1200
pvsbin: ~ 5
pvsblur: ~ .02 .1
pvscfs: ~ 8
pvsdemix: ~ ~ 0 4 8
pvsenvftw pvsftr pvsftw: ~ rise
pvsfread: .1 sound.pvx
pvsfromarray tab2pvs: [1026]
pvsfromarray/k[]k[] tab2pvs/k[]k[]: [513] [513]
pvshift: ~ 100 50
pvsifd: ~ 1024 256 1
pvsinit: 1024
pvslpc: ~ 1024 256 8
pvsmaska: ~ rise .5
pvsosc: .5 220 1 1024
pvspitch: ~ .01
pvstanal: 1 .5 1 voice
pvstencil: ~ .5 .1 tiny
pvstrace: ~ 8
random randomh randomi: .1 .9 90
rbjeq: ~ 900 2 .7 1
readf readfi: numbers.txt
readk readk2 readk3 readk4: numbers.txt 8 .01
readks: numbers.txt .01
repluck: .3 .5 220 .4 .5 ~
reshapearray: _ 2 8
resonbnk: ~ [500,50,900,80] 100 4000 64
resonk resonxk aresonk: .5 50 10
resony: ~ 400 50 3 2
resyn tradsyn: tracks 1 1 100 cosine
sinsyn: tracks 1 100 cosine
reverbsc: ~ ~ .8 9000
rnd31: .5 0 7
rspline: .1 .9 20 90
sc_phasor trigphasor: 0 .01 0 1
scanhammer: bits rise 1 1
scantable: .5 220 sine ones tiny rise rich
seqtime: 1 0 4 0 tiny
seqtime2: 0 1 0 4 0 tiny
setrow: _ 0
shaker: .5 900 8 .9 5
shiftout: [64]
slicearray slicearray_i tabslice: _ 1 2
sndloop: ~ 1 1 .04 .01
sndwarp sndwarpst: .5 1 1 sample 0 900 100 4 hann 0
spat3d: ~ 1 2 0 1 room 1 1 2
spat3di: ~ 1 2 0 1 room 1
spat3dt: rise 1 2 0 1 0 0 .01
spdist: 0 0 1 2
splitrig: 1 0 2 counts 0 0
sprintf sprintfk: %f-%f 1 2
sprintf/S sprintfk/S: %f-%f 1 2
squinewave: 220 .5 .2 0
sterrain: .5 220 .5 .5 .3 .3 0 sine rich 4 4 1 1 1 1 1 1
string2array: 1,2,3
strsubk: twelve 1 3
strtod strtodk strtol strtolk: 12
svfilter: ~ 900 5
svn: ~ 900 2 .5
syncgrain: .5 100 1 .02 1 sample hann 8
syncloop: .5 100 1 .02 1 0 .2 sample hann 8
syncphasor: 220 0
tab2array: rise
tablefilter tablefilteri: rise counts 1 4
tableimix tablemix: rise 0 8 sine 0 1 rich 0 1
tablera: sine 0 0
tablewa: rise ~ 0
tablexkt: 9 sine 0 4
tabmorph tabmorpha tabmorphak tabmorphi: .3 .5 0 1 sine rich
tabplay: 1 4 rise 0 0
tabrec: 1 0 4 rise .1 .2
tbvcf: ~ 900 1 1 .3
tempest: .5 .01 .02 .5 1 .1 .1 0 120 rise
timedseq: .01 times 0 0 0
transeg transegr: .1 .02 2 1 .02 -2 .3
transegb: .1 .02 2 1 .05 -2 .3
trcross: tracks tracks 1.1 .5
trfilter: tracks .5 rise
trhighest trlowest trscale: tracks 1.5
trmix: tracks tracks
trshift trsplit: tracks 500
trigseq: 1 0 4 0 counts 0 0
trim trim_i: _ 2
tvconv: ~ ~ 1 1 64 256
vaddv vaddv_i vcopy vcopy_i vdivv vdivv_i vexpv vexpv_i vmultv vmultv_i: rise tiny 4
vmap vpowv vpowv_i vsubv vsubv_i: rise tiny 4
vaget: 3 ~
vaset: .5 3 ~
valpass vcomb: ~ .5 .01 .05
vcella: 1 0 ones bits bits 8 2
vco: .5 220 1 .5 sine
vdel_k vdelayk: .5 .01 .05
vdelay vdelay3: ~ 10 50
vdelayx vdelayxw: ~ .01 .05 8
vdelayxs vdelayxws: ~ ~ .01 .05 8
vdelayxq vdelayxwq: ~ ~ ~ ~ .01 .05 8
vecdelay: rise sine tiny 4 .1
vexpseg vlinseg: rise 4 tiny .05 ones
vibes: .5 220 .5 .5 sample 6 .05 sine .1
vibrato: .5 6 .1 .1 3 9 3 9 sine
vlimit vmirror vwrap: rise .2 .5 4
vlowres: ~ 200 .5 2 1
voice: .5 220 2 1 6 .05 sample sine
vosim: .5 220 900 .1 3 1 hann
vphaseseg: .3 rise 4 sine 1 rich
vport: rise .1 4
vrandh vrandi: rise .5 90 4
vtaba vtabi vtabk vtabwa vtabwi vtabwk: 1 rise 0 0
vtable1k: rise 0 0
vtablea vtablei vtablek: 1 rise 0 0 0 0
vtablewa vtablewi vtablewk: 1 rise 0 0 0
waveset: ~ 2
wgbow: .5 220 3 .13 6 .01
wgbowedbar: .5 220 .3 .5 .9
wgbrass: .5 220 .4 .01 6 .05
wgclar: .5 220 -.3 .01 .1 .2 6 .05
wgflute: .5 220 .32 .01 .1 .15 6 .05
wgpluck: 220 .5 .3 .2 10 900 ~
wgpluck2: .3 .5 220 .4 .5
wguide1: ~ 220 3000 .8
wguide2: ~ 220 330 3000 3000 .2 .2
wterrain: .5 220 .5 .5 .3 .3 sine rich
wterrain2: .5 220 .5 .5 .3 .3 0 sine rich 0 1
zfilter2: ~ .1 .1 1 2 1 -.5 .2
"""

_GUESSES = [
    (r"fn|^[ik]ft|table|tab$", "sine"),
    (r"cps|freq|frq", "220"),
    (r"cf$|fco|hp$|cutoff|kfr$", "900"),
    (r"bw$|band", "200"),
    (r"tim|dur|lpt|lag|att$|rel$|ack$", ".02"),
]


def _read_list():
    listed = {}
    for line in _LISTED.strip().splitlines():
        keys, words = line.split(": ")
        listed.update({key: words.split() for key in keys.split()})
    return listed


_ARGUMENTS = _read_list()


def listed(name, signature):
    """`name/letters` is for signatures that start so, and `name/[` for those with an array."""
    keys = [f"{name}/{signature[:length]}" for length in range(len(signature), 0, -1)]
    keys += [f"{name}/["] * ("[" in signature) + [name]
    return next((_ARGUMENTS[key] for key in keys if key in _ARGUMENTS), None)


def guess(kind, label, is_first):
    if kind == "S":
        return "twelve"
    if kind == "S[]":
        return "[one,two,three]"
    if kind in ("f", "a[]"):
        return "~"
    if kind.endswith("[]"):
        return "[16]"
    word = next((word for pattern, word in _GUESSES if re.search(pattern, label)), None)
    if word and not (word == "sine" and kind == "a"):
        return word
    return "~" if kind == "a" and (is_first or re.search("sig|in", label)) else ".4"
