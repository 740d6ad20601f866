//! A load client. It reads a [`Plan`] as JSON from its one argument, and prints what it measured as JSON.
//!
//! Every message is built before the clock starts. A request counts only when its own acknowledgement has come, in
//! order, and any rejection ends the run. It connects to nothing but the loopback port that it is given.

mod session;
mod workload;

use std::error::Error;
use std::time::{Duration, Instant};

use mio::{Events, Interest, Poll, Token};
use serde::{Deserialize, Serialize};

use crate::session::Session;
use crate::workload::Dialect;

const PATIENCE: Duration = Duration::from_secs(60);

type Outcome<T> = Result<T, Box<dyn Error>>;

#[derive(Deserialize)]
struct Plan {
    port: u16,
    dialect: Dialect,
    sending_time: String,
    sessions: usize,
    symbols: usize,
    requests_each: usize,
    /// Enter orders that rest, and nothing else.
    resting_only: bool,
    pace: Pace,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Pace {
    /// Each session keeps so many requests unanswered.
    Window(usize),
    /// The next request goes when the last is answered.
    OneAtATime,
    /// So many a second, whatever the answers do. Each is timed from when it should have gone.
    Schedule(f64),
}

#[derive(Default, Serialize)]
struct Measured {
    requests: usize,
    fills: usize,
    seconds: f64,
    /// The share of that time which the client did not spend waiting for the server.
    busy: f64,
    p50_us: f64,
    p99_us: f64,
    p999_us: f64,
}

fn main() -> Outcome<()> {
    let plan: Plan = serde_json::from_str(&std::env::args().nth(1).ok_or("give a plan, as JSON")?)?;
    let mut sessions =
        (0..plan.sessions).map(|index| Session::log_on(&plan, index)).collect::<Outcome<Vec<_>>>()?;
    let started = Instant::now();
    let (waited, mut latencies) = match plan.pace {
        Pace::Window(window) => (pipelined(&mut sessions, window)?, Vec::new()),
        Pace::OneAtATime => (Duration::ZERO, one_at_a_time(&mut sessions[0])?),
        Pace::Schedule(rate) => (Duration::ZERO, scheduled(&mut sessions[0], rate)?),
    };
    let seconds = started.elapsed().as_secs_f64();
    // The first tenth warms both sides up.
    latencies.drain(..latencies.len() / 10);
    latencies.sort_unstable();
    let percentile_us = |share: f64| {
        latencies.get((latencies.len() as f64 * share) as usize).map_or(0.0, |time| time.as_secs_f64() * 1e6)
    };
    let measured = Measured {
        requests: sessions.iter().map(|session| session.acknowledged).sum(),
        fills: sessions.iter().map(|session| session.fills).sum(),
        seconds,
        busy: 1.0 - waited.as_secs_f64() / seconds,
        p50_us: percentile_us(0.5),
        p99_us: percentile_us(0.99),
        p999_us: percentile_us(0.999),
    };
    println!("{}", serde_json::to_string(&measured)?);
    Ok(())
}

/// Gives how long it waited for the server.
fn pipelined(sessions: &mut [Session], window: usize) -> Outcome<Duration> {
    let (mut poll, mut events, mut waited) = (Poll::new()?, Events::with_capacity(1024), Duration::ZERO);
    let mut watched = Vec::new();
    for (index, session) in sessions.iter_mut().enumerate() {
        session.socket.set_nonblocking(true)?;
        let mut socket = mio::net::TcpStream::from_std(session.socket.try_clone()?);
        poll.registry().register(&mut socket, Token(index), Interest::READABLE | Interest::WRITABLE)?;
        watched.push(socket);
    }
    let mut unfinished = sessions.len();
    while unfinished > 0 {
        let before = Instant::now();
        poll.poll(&mut events, Some(PATIENCE))?;
        waited += before.elapsed();
        if events.is_empty() {
            return Err("the server has stopped answering".into());
        }
        for event in &events {
            let session = &mut sessions[event.token().0];
            let was_done = session.is_done();
            while session.read()? {}
            session.send_up_to(session.acknowledged + window)?;
            unfinished -= usize::from(session.is_done() && !was_done);
        }
    }
    Ok(waited)
}

fn one_at_a_time(session: &mut Session) -> Outcome<Vec<Duration>> {
    let mut latencies = Vec::with_capacity(session.requests());
    while !session.is_done() {
        let (wanted, sent) = (session.acknowledged + 1, Instant::now());
        session.send_up_to(wanted)?;
        while session.acknowledged < wanted {
            session.read()?.then_some(()).ok_or("the server has stopped answering")?;
        }
        latencies.push(sent.elapsed());
    }
    Ok(latencies)
}

fn scheduled(session: &mut Session, rate: f64) -> Outcome<Vec<Duration>> {
    session.socket.set_nonblocking(true)?;
    let (mut latencies, started) = (Vec::with_capacity(session.requests()), Instant::now());
    let due_at = |request: usize| Duration::from_secs_f64(request as f64 / rate);
    while !session.is_done() {
        session.send_up_to(1 + (started.elapsed().as_secs_f64() * rate) as usize)?;
        session.read()?;
        let now = started.elapsed();
        if now > due_at(session.requests()) + PATIENCE {
            return Err("the server has stopped answering".into());
        }
        latencies.extend(
            (latencies.len()..session.acknowledged).map(|request| now.saturating_sub(due_at(request))),
        );
    }
    Ok(latencies)
}
