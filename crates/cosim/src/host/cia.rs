//! An 8520 CIA: two ports, two timers, the event counter and the serial register.

/// The registers, by bits 11:8 of their address.
pub const PRA: usize = 0;
pub const PRB: usize = 1;
pub const DDRA: usize = 2;
pub const DDRB: usize = 3;
pub const TIMERS: usize = 4;
const EVENTS: usize = 8;
pub const SDR: usize = 12;
pub const ICR: usize = 13;
const CRA: usize = 14;
const CRB: usize = 15;

/// Bits of CRA and CRB.
const START: u8 = 1;
const ONE_SHOT: u8 = 1 << 3;
const LOAD: u8 = 1 << 4;
const COUNTS_CNT_PIN: u8 = 1 << 5;
const COUNTS_TIMER_A: u8 = 1 << 6;
const SETS_ALARM: u8 = 1 << 7;

/// Bits of ICR. Those of the timers are 0 and 1.
const ALARM: u8 = 1 << 2;
pub const SERIAL: u8 = 1 << 3;
pub const FLAG: u8 = 1 << 4;

#[derive(Clone, Copy, Debug)]
pub struct Timer {
    pub count: u16,
    pub latch: u16,
    pub control: u8,
}

impl Default for Timer {
    fn default() -> Self {
        Self { count: 0xffff, latch: 0xffff, control: 0 }
    }
}

impl Timer {
    /// Counts once if it runs. Returns true if it underflows.
    #[inline]
    fn count_down(&mut self) -> bool {
        if self.control & START == 0 {
            return false;
        }
        if self.count > 0 {
            self.count -= 1;
            return false;
        }
        self.count = self.latch;
        if self.control & ONE_SHOT != 0 {
            self.control &= !START;
        }
        true
    }

    /// The high byte loads a timer that stands, and starts one in one-shot mode.
    fn write_latch(&mut self, is_high: bool, value: u8) {
        let [high, low] = self.latch.to_be_bytes();
        self.latch = u16::from_be_bytes(if is_high { [value, low] } else { [high, value] });
        let is_one_shot = self.control & ONE_SHOT != 0;
        if is_high && (self.control & START == 0 || is_one_shot) {
            self.count = self.latch;
        }
        if is_high && is_one_shot {
            self.control |= START;
        }
    }

    fn write_control(&mut self, value: u8) {
        self.control = value & !LOAD;
        if value & LOAD != 0 {
            self.count = self.latch;
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Cia {
    pub ports: [u8; 2],
    /// A set bit makes a pin an output.
    pub directions: [u8; 2],
    pub timers: [Timer; 2],
    /// 24 bits. CIA A counts frames, and CIA B lines.
    pub events: u32,
    pub alarm: u32,
    /// From a write of the counter's high byte until one of its low byte.
    pub events_stand: bool,
    /// From a read of the high byte until one of the low byte.
    pub latched_events: Option<u32>,
    pub serial: u8,
    pub flags: u8,
    pub mask: u8,
}

impl Cia {
    /// One cycle of the E clock.
    #[inline]
    pub fn tick(&mut self) {
        let [a, b] = &mut self.timers;
        let a_underflows = a.control & COUNTS_CNT_PIN == 0 && a.count_down();
        let b_counts = if b.control & COUNTS_TIMER_A != 0 { a_underflows } else { b.control & COUNTS_CNT_PIN == 0 };
        let b_underflows = b_counts && b.count_down();
        self.flags |= u8::from(a_underflows) | u8::from(b_underflows) << 1;
    }

    pub fn count_event(&mut self) {
        if !self.events_stand {
            self.events = (self.events + 1) & 0xff_ffff;
            if self.events == self.alarm {
                self.flags |= ALARM;
            }
        }
    }

    #[inline]
    pub fn interrupts(&self) -> bool {
        self.flags & self.mask != 0
    }

    /// The levels on a port's pins, where `inputs` is what the outside would drive them to.
    pub fn pins(&self, port: usize, inputs: u8) -> u8 {
        self.ports[port] & self.directions[port] | inputs & !self.directions[port]
    }

    pub fn read(&mut self, register: usize, port_a_inputs: u8) -> u8 {
        match register {
            PRA => self.pins(0, port_a_inputs),
            PRB => self.pins(1, 0xff),
            DDRA | DDRB => self.directions[register - DDRA],
            TIMERS..EVENTS => self.timers[(register - TIMERS) / 2].count.to_le_bytes()[register % 2],
            EVENTS..SDR => self.read_events(register - EVENTS),
            SDR => self.serial,
            ICR => u8::from(self.interrupts()) << 7 | std::mem::take(&mut self.flags),
            _ => self.timers[register - CRA].control,
        }
    }

    fn read_events(&mut self, byte: usize) -> u8 {
        let events = self.latched_events.unwrap_or(self.events);
        match byte {
            0 => self.latched_events = None,
            2 => self.latched_events = Some(events),
            _ => {}
        }
        events.to_le_bytes()[byte]
    }

    pub fn write(&mut self, register: usize, value: u8) {
        match register {
            PRA | PRB => self.ports[register] = value,
            DDRA | DDRB => self.directions[register - DDRA] = value,
            TIMERS..EVENTS => self.timers[(register - TIMERS) / 2].write_latch(register % 2 == 1, value),
            EVENTS..SDR => self.write_events(register - EVENTS, value),
            SDR => self.serial = value,
            ICR if value & 0x80 != 0 => self.mask |= value & 0x1f,
            ICR => self.mask &= !value,
            _ => self.timers[register - CRA].write_control(value),
        }
    }

    fn write_events(&mut self, byte: usize, value: u8) {
        let with_byte = |old: u32| (old & !(0xff << (8 * byte)) | u32::from(value) << (8 * byte)) & 0xff_ffff;
        if self.timers[CRB - CRA].control & SETS_ALARM != 0 {
            self.alarm = with_byte(self.alarm);
            return;
        }
        self.events = with_byte(self.events);
        match byte {
            0 => self.events_stand = false,
            2 => self.events_stand = true,
            _ => {}
        }
    }
}
