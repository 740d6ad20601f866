//! One connection: sending its script, and checking what comes back.

use std::io::{ErrorKind, Read, Write};
use std::net::{Ipv4Addr, TcpStream};

use memchr::memchr;
use memchr::memmem::Finder;
use xchg_fix::SOH;

use crate::workload::{Script, script};
use crate::{Outcome, PATIENCE, Plan};

const READ_BYTES: usize = 256 << 10;
const CHECK_SUM_FIELD_BYTES: usize = b"10=000\x01".len();

pub struct Session {
    pub socket: TcpStream,
    pub acknowledged: usize,
    pub fills: usize,
    script: Script,
    sent_bytes: usize,
    is_logged_on: bool,
    buffer: Vec<u8>,
    held_bytes: usize,
    cl_ord_id: Finder<'static>,
    exec_type: Finder<'static>,
}

impl Session {
    pub fn log_on(plan: &Plan, index: usize) -> Outcome<Self> {
        let script = script(plan, index);
        let socket = TcpStream::connect((Ipv4Addr::LOCALHOST, plan.port))?;
        socket.set_nodelay(true)?;
        socket.set_read_timeout(Some(PATIENCE))?;
        let mut session = Self {
            socket,
            acknowledged: 0,
            fills: 0,
            script,
            sent_bytes: 0,
            is_logged_on: false,
            buffer: vec![0; READ_BYTES],
            held_bytes: 0,
            cl_ord_id: Finder::new(b"\x0111="),
            exec_type: Finder::new(b"\x01150="),
        };
        session.send_up_to(0)?;
        while !session.is_logged_on {
            session.read()?.then_some(()).ok_or("the Logon was not answered")?;
        }
        Ok(session)
    }

    pub fn requests(&self) -> usize {
        self.script.ends.len() - 1
    }

    pub fn is_done(&self) -> bool {
        self.acknowledged == self.requests()
    }

    /// Sends as much as the socket takes of everything up to the request `last`.
    pub fn send_up_to(&mut self, last: usize) -> Outcome<()> {
        let end = self.script.ends[last.min(self.requests())];
        while self.sent_bytes < end {
            match self.socket.write(&self.script.bytes[self.sent_bytes..end]) {
                Ok(written) => self.sent_bytes += written,
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }

    /// Reads once and checks each whole message. False if there was nothing to read.
    pub fn read(&mut self) -> Outcome<bool> {
        match self.socket.read(&mut self.buffer[self.held_bytes..]) {
            Ok(0) => return Err("the server hung up".into()),
            Ok(read) => self.held_bytes += read,
            Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(false),
            Err(error) => return Err(error.into()),
        }
        let mut buffer = std::mem::take(&mut self.buffer);
        let mut rest = &buffer[..self.held_bytes];
        while let Some((body, after)) = split_body(rest) {
            self.check(body).ok_or_else(|| format!("an unexpected reply: {}", body.escape_ascii()))?;
            rest = after;
        }
        let taken = self.held_bytes - rest.len();
        buffer.copy_within(taken..self.held_bytes, 0);
        (self.buffer, self.held_bytes) = (buffer, self.held_bytes - taken);
        Ok(true)
    }

    fn check(&mut self, body: &[u8]) -> Option<()> {
        let value_after = |finder: &Finder| Some(value_at(body, finder.find(body)? + finder.needle().len()));
        let acknowledges = match value_at(body, b"35=".len()) {
            b"A" => {
                self.is_logged_on = true;
                false
            }
            // An echo server answers a request with itself.
            b"D" | b"F" | b"G" => true,
            b"8" => match value_after(&self.exec_type)? {
                b"0" | b"4" | b"5" => true,
                // Some venues fold an aggressor's acknowledgement into its fill.
                b"F" | b"2" => {
                    self.fills += 1;
                    number(value_after(&self.cl_ord_id)?)? == self.acknowledged + 1
                }
                _ => return None,
            },
            b"3" | b"5" | b"9" | b"j" => return None,
            _ => false,
        };
        if acknowledges {
            self.acknowledged += 1;
            (number(value_after(&self.cl_ord_id)?)? == self.acknowledged).then_some(())?;
        }
        Some(())
    }
}

/// The first whole message from its MsgType to its CheckSum, and what follows it.
fn split_body(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let length_start = memchr(SOH, bytes)? + b"\x019=".len();
    let length = value_at(bytes, length_start);
    bytes.get(length_start + length.len() + 1..)?.split_at_checked(number(length)? + CHECK_SUM_FIELD_BYTES)
}

fn value_at(bytes: &[u8], start: usize) -> &[u8] {
    bytes.get(start..).unwrap_or_default().split(|&byte| byte == SOH).next().unwrap_or_default()
}

fn number(digits: &[u8]) -> Option<usize> {
    str::from_utf8(digits).ok()?.parse().ok()
}
