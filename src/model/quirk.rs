//! Quirks: named, switchable departures of the model from its default behaviour.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The chip that a quirk lives in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    Agnus,
    Denise,
    Both,
}

/// What it means for a core to have a quirk. Numbers are the cases of `docs/disputed.md`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// The references agree that the hardware does otherwise.
    Departure,
    /// One side of a case on which the references disagree. Neither side fails a core.
    Disputed(u8),
    /// One end of a range that the references leave open. A sample that this quirk changes
    /// fails no core, whatever its value.
    Unspecified(u8),
}

macro_rules! quirks {
    ($($variant:ident $name:literal $home:ident $standing:ident $(($case:literal))? $summary:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Quirk { $(#[doc = $summary] $variant),* }

        impl Quirk {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            pub fn summary(self) -> &'static str {
                match self { $(Self::$variant => $summary),* }
            }

            pub fn home(self) -> Home {
                match self { $(Self::$variant => Home::$home),* }
            }

            pub fn standing(self) -> Standing {
                match self { $(Self::$variant => Standing::$standing $(($case))?),* }
            }
        }
    };
}

quirks! {
    PriorityInversion "priority-inversion" Denise Departure
        "the highest-numbered sprite pair is in front, not the lowest";
    AttachOrder "attach-order" Denise Departure
        "an attached pair takes its high two colour bits from the even sprite, not the odd one";
    FmodeIgnored "fmode-ignored" Denise Departure
        "sprite data buffers ignore FMODE bits 3:2 and keep 16 pixels of a wide fetch";
    MissingGap "missing-gap" Agnus Departure
        "the VSTOP compare is one line late: that line fetches data, not the next POS and CTL";
    LateShifterLoad "late-shifter-load" Denise Departure
        "the sprite shifter takes DATA and DATB one lores pixel late";
    CoarseSpritePosition "coarse-sprite-position" Denise Departure
        "SPRxCTL bits 4:3 (70 and 35 ns steps) are ignored";
    ManualWideUnrepeated "manual-wide-unrepeated" Denise Departure
        "a Copper or CPU write to a wide sprite is not repeated; the wide bus fills the rest";
    UngatedSpriteShifter "ungated-sprite-shifter" Denise Departure
        "a sprite keeps the width it was fetched with when FMODE changes before it shows";
    BorderCollisions "border-collisions" Denise Departure
        "sprites collide under the border";
    LoresCollisions "lores-collisions" Denise Departure
        "collisions are sampled once a lores pixel, missing narrower overlaps";
    AnyPlaneMatches "any-plane-matches" Denise Departure
        "odd or even planes count for collisions when any one of them matches, not all";
    OddPlanesAlone "odd-planes-alone" Denise Departure
        "in a single playfield the odd planes collide without the even ones matching";
    LateBlanking "late-blanking" Denise Departure
        "the picture stays black for two lores pixels after horizontal blanking";
    EarlyClxcon "early-clxcon" Denise Departure
        "CLXCON and CLXCON2 act two lores pixels early";
    AgaPlayfieldOffset "aga-playfield-offset" Denise Departure
        "an AGA lores playfield is one 35 ns tick right of window and sprites";
    EarlyBplcon3 "early-bplcon3" Denise Departure
        "BPLCON3 acts two lores pixels early, and border blanking a tick before that";
    CoarseWindow "coarse-window" Denise Departure
        "DIWHIGH's 70 and 35 ns bits are ignored";
    EarlyDiwhigh "early-diwhigh" Denise Departure
        "an ECS DIWHIGH write acts one lores pixel early";
    EarlyCounterRestart "early-counter-restart" Denise Departure
        "X runs 0 to 453, not 2 to 455";
    BorderSpritesBeforeAga "border-sprites-before-aga" Denise Departure
        "BRDSPRT also works on OCS and ECS";
    BorderPlanesHideSprites "border-planes-hide-sprites" Denise Departure
        "planes that the border covers still hide border sprites";
    PlayfieldBeforeBpl1dat "playfield-before-bpl1dat" Denise Departure
        "an open window shows the playfield, BPLAM included, before BPL1DAT is written";
    BurstIgnored "burst-ignored" Denise Departure
        "on OCS a BPL1DAT write during the colour burst still ends the border";
    A1000EdgeIgnored "a1000-edge-ignored" Denise Departure
        "the A1000 Denise's extra sprite pixel right of the window is missing";
    IllegalDualPriorityDrawn "illegal-dual-priority-drawn" Denise Departure
        "before AGA a dual playfield with priority code 5 to 7 keeps its colours";
    EhbSprites "ehb-sprites" Denise Departure
        "half-brite also folds and halves sprite colours";
    HamIgnoresDual "ham-ignores-dual" Denise Departure
        "HAM with dual playfield takes the raw planes as its operand";
    ShresUnpaired "shres-unpaired" Denise Departure
        "ECS super-hires looks up each pixel alone, and shows sprites 4 to 7";
    ShresSpritesOnOcs "shres-sprites-on-ocs" Denise Departure
        "the SHRES bit narrows sprites on OCS";
    LatchedDepth "latched-depth" Denise Departure
        "BPU is latched by BPL1DAT and masks the shifters' outputs";
    LatchedScroll "latched-scroll" Denise Departure
        "BPLCON1 is latched by BPL1DAT";
    CoarsePlaneLoad "coarse-plane-load" Denise Departure
        "after a BPL1DAT write off the usual slots, the shifters load up to a quarter of a fetch late";
    Plane6Unmasked "plane-6-unmasked" Denise Departure
        "before AGA and without half-brite, plane 6 selects palette entries that do not exist";
    LateSprites "late-sprites" Denise Departure
        "every sprite is one lores pixel further right";
    ClxdatForgets "clxdat-forgets" Denise Departure
        "CLXDAT does not accumulate: it holds only the collisions of the pixel before the read";
    ShallowStealing "shallow-stealing" Agnus Departure
        "sprites lose only the slots in which a plane is really fetched";
    PointerWriteUsed "pointer-write-used" Agnus Departure
        "a pointer write in the slot before a fetch is used, not lost";
    ImmediateDmacon "immediate-dmacon" Agnus Departure
        "DMACON governs the very next sprite slot";
    WidePointers "wide-pointers" Agnus Departure
        "OCS pointers reach 2 MiB, not 512 KiB";
    ExcessPlanesFetched "excess-planes-fetched" Agnus Departure
        "with BPU beyond the mode's limit, planes up to the limit are still fetched";

    EvenAttach "even-attach" Denise Disputed(1)
        "before AGA the even sprite's ATT bit also attaches";
    EvenAttachAga "even-attach-aga" Denise Disputed(1)
        "on AGA the even sprite's ATT bit also attaches";
    EarlyNtscReset "early-ntsc-reset" Agnus Disputed(2)
        "the NTSC reset line is 19, not 20";
    LastLineIdle "last-line-idle" Agnus Disputed(2)
        "sprites fetch nothing on a field's last line";
    FrontFieldPriority "front-field-priority" Denise Disputed(3)
        "only the front playfield can hide a sprite";
    LateControlWrites "late-control-writes" Agnus Unspecified(4)
        "DMACON, POS and CTL need four slots to govern a sprite slot";
    ImmediateControlWrites "immediate-control-writes" Agnus Unspecified(4)
        "POS and CTL govern the very next sprite slot";
    BurstFetch "burst-fetch" Denise Unspecified(6)
        "page-mode and misaligned wide fetches deliver consecutive words";
    PointerNotRealigned "pointer-not-realigned" Agnus Disputed(6)
        "a misaligned wide sprite pointer stays misaligned";
    LatePosition "late-position" Denise Disputed(7)
        "a new POS or CTL misses the first position at which it could match";
    LateArming "late-arming" Denise Unspecified(8)
        "DATA arms an idle sprite from H = 2c+2 on";
    EarlyArming "early-arming" Denise Unspecified(8)
        "DATA arms an idle sprite from H = 2c on";
    EarlySpriteRelease "early-sprite-release" Denise Unspecified(9)
        "BPL1DAT releases sprites three lores pixels before the first plane pixel";
    LateSpriteRelease "late-sprite-release" Denise Unspecified(9)
        "BPL1DAT releases sprites one lores pixel before the first plane pixel";
    EarlyModeWrites "early-mode-writes" Denise Unspecified(10)
        "BPLCON0 and BPLCON2 act two lores pixels early";
    LateModeWrites "late-mode-writes" Denise Unspecified(10)
        "BPLCON0 and BPLCON2 act two lores pixels late";
    Bplcon4OneDelay "bplcon4-one-delay" Denise Unspecified(11)
        "sprite banks and BPLAM change together";
    EcsFinePosition "ecs-fine-position" Denise Unspecified(12)
        "ECS honours SPRxCTL bit 4 outside super-hires";
    Plane5RuleFrom6 "plane-5-rule-from-6" Denise Disputed(13)
        "plane 5 overrides the others from PF2P = 6 on, not 5";
    Plane5RuleKeeps6 "plane-5-rule-keeps-6" Denise Disputed(13)
        "plane 6 survives when plane 5 overrides the others";
    HamOperandXored "ham-operand-xored" Denise Disputed(14)
        "BPLAM also applies to HAM operands";
    EhbBeforeXor "ehb-before-xor" Denise Disputed(14)
        "the half-brite bit is taken before BPLAM";
    EhbFoldsIndex "ehb-folds-index" Denise Disputed(14)
        "half-brite reads only entries 0 to 31, whatever BPLAM is";
    HamUnderBorder "ham-under-border" Denise Disputed(15)
        "pixels that the border covers change the HAM hold colour";
    BorderPlaneCollisions "border-plane-collisions" Denise Disputed(16)
        "CLXDAT bit 0 is also tested in the border and in blanking";
    ClxdatBit15Clear "clxdat-bit-15-clear" Denise Disputed(16)
        "CLXDAT bit 15 reads 0";
    LateClxdatRead "late-clxdat-read" Denise Unspecified(16)
        "a CLXDAT read takes and clears the bits four lores pixels later";
    EmptyWindowOpens "empty-window-opens" Denise Disputed(17)
        "a window whose start equals its stop opens";
    DiwhighPerEdge "diwhigh-per-edge" Both Disputed(17)
        "DIWSTRT and DIWSTOP each cancel only their own half of DIWHIGH";
    StaleWordInverted "stale-word-inverted" Denise Unspecified(20)
        "the stale word that leads a manual write to a wide sprite is another";
    PlaneWinsSlot "plane-wins-slot" Agnus Unspecified(20)
        "a run's last plane fetch simply takes the sprite slot that it meets";
    LatePlaneControl "late-plane-control" Agnus Unspecified(21)
        "writes that steer bitplane DMA act two slots later";
    EarlyPlaneControl "early-plane-control" Agnus Unspecified(21)
        "writes that steer bitplane DMA act on the very next slot";
    LateAgaColor "late-aga-color" Denise Disputed(22)
        "an AGA colour write shows half a lores pixel later than on OCS";
    AgaHalfPixelSprites "aga-half-pixel-sprites" Denise Disputed(22)
        "on AGA, sprite data counts from 2c - 0.5 and positions from 2c + 1.5";
    StrlongDelay "strlong-delay" Denise Disputed(23)
        "after STRLONG, the rest of the line is drawn one lores pixel later";
}

impl Quirk {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|quirk| quirk.name().eq_ignore_ascii_case(name))
    }

    /// The number of the disputed case, if this quirk is a side of one.
    pub fn case(self) -> Option<u8> {
        match self.standing() {
            Standing::Departure => None,
            Standing::Disputed(case) | Standing::Unspecified(case) => Some(case),
        }
    }
}

impl Serialize for Quirk {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Quirk {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        Self::named(&name).ok_or_else(|| serde::de::Error::custom(format!("unknown quirk `{name}`")))
    }
}

/// A set of quirks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Quirks(u128);

impl Quirks {
    pub const NONE: Self = Self(0);

    /// Every quirk that `wanted` picks.
    pub fn all(wanted: impl Fn(Quirk) -> bool) -> Self {
        Quirk::ALL.iter().copied().filter(|&quirk| wanted(quirk)).collect()
    }

    /// Every side of every disputed case.
    pub fn disputed() -> Self {
        Self::all(|quirk| quirk.case().is_some())
    }

    #[inline]
    pub fn has(self, quirk: Quirk) -> bool {
        self.0 >> quirk as u32 & 1 != 0
    }

    pub fn toggled(self, quirk: Quirk) -> Self {
        Self(self.0 ^ 1 << quirk as u32)
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn within(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = Quirk> {
        Quirk::ALL.iter().copied().filter(move |&quirk| self.has(quirk))
    }
}

impl FromIterator<Quirk> for Quirks {
    fn from_iter<I: IntoIterator<Item = Quirk>>(quirks: I) -> Self {
        Self(quirks.into_iter().fold(0, |set, quirk| set | 1 << quirk as u32))
    }
}
