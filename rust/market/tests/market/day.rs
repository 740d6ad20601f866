use xchg_market::*;

use crate::floor::*;

fn schedule(phases: &[(&str, Phase)]) -> Schedule {
    let phases =
        phases.iter().map(|&(at, phase)| ScheduledPhase { at: at.parse().unwrap(), phase }).collect();
    Schedule { phases, ..Schedule::default() }
}

/// London's clocks go forward on Sunday 29 March 2026, and the next Friday and Monday are holidays.
fn london(now: &str) -> Floor {
    let spring_s = time("2026-03-29T01:00:00Z").as_nanos() / 1_000_000_000;
    let schedule = Schedule {
        utc_offsets: vec![(0, 0), (spring_s, 3600)],
        holidays: ["2026-04-03", "2026-04-06"].map(|date| date.parse().unwrap()).into(),
        ..schedule(&[("08:00", Phase::Continuous), ("16:30", Phase::Closed)])
    };
    Floor::open(Rules::STANDARD, acme(), Some(schedule), now)
}

fn until(terms: Terms, expiry: Expiry) -> Terms {
    instructed(terms.lasting(TimeInForce::GoodTillDate), |it| it.expiry = Some(expiry))
}

#[test]
fn the_schedule_follows_the_zone_and_skips_weekends_and_holidays() {
    for (now, phase, next) in [
        ("2026-03-27T07:59:59Z", Phase::Closed, "2026-03-27T08:00:00Z"),
        ("2026-03-27T08:00:00Z", Phase::Continuous, "2026-03-27T16:30:00Z"),
        ("2026-03-27T16:30:00Z", Phase::Closed, "2026-03-30T07:00:00Z"),
        ("2026-04-02T20:00:00Z", Phase::Closed, "2026-04-07T07:00:00Z"),
    ] {
        let market = london(now).market;
        assert_eq!((market.phase(ACME), market.next_deadline()), (phase, Some(time(next))), "{now}");
    }
}

#[test]
fn a_day_through_midnight_has_the_date_on_which_it_ends() {
    let overnight = schedule(&[("18:00", Phase::Continuous), ("17:00", Phase::Closed)]);
    let sunday_evening = Floor::open(Rules::STANDARD, acme(), Some(overnight), "2026-03-01T19:00:00Z");
    assert_eq!(sunday_evening.market.phase(ACME), Phase::Continuous);
    assert_eq!(sunday_evening.market.trading_date(sunday_evening.now).to_string(), "2026-03-02");
}

#[test]
fn day_orders_expire_and_the_others_are_restated_in_the_morning() {
    let mut floor = london("2026-03-27T09:00:00Z");
    let date = |text: &str| Expiry::Date(text.parse().unwrap());
    let day = floor.buy(limit(1, 10));
    let till_sunday = floor.buy(until(limit(1, 10), date("2026-03-29")));
    let till_monday = floor.buy(until(limit(1, 10), date("2026-03-30")));
    let lasting = floor.buy(limit(1, 10).lasting(TimeInForce::GoodTillCancel));
    floor.advance_to("2026-03-27T16:30:00Z");
    assert_eq!([day, till_sunday].map(|id| floor.changes(id)), [[Change::Expired], [Change::Expired]]);
    assert_eq!(floor.market.order(day), None);
    assert_eq!(floor.submit(Side::Buy, limit(1, 10)).unwrap_err().reason, Reason::Closed);
    floor.advance_to("2026-03-30T07:00:00Z");
    for id in [till_monday, lasting] {
        assert_eq!(floor.changes(id), [Change::Restated(Restatement::NewDay)]);
    }
    floor.sell(market(2));
    assert_eq!(floor.trades(), ["3-5 1@10", "4-5 1@10"]);
}

#[test]
fn an_expiry_time_is_a_deadline_that_goes_with_its_order() {
    let mut floor = Floor::new();
    let at_ten = Expiry::Time(time("2026-03-02T10:00:00Z"));
    let id = floor.buy(until(limit(1, 10), at_ten));
    floor.amend(id, limit(1, 10)).unwrap();
    assert_eq!(floor.market.next_deadline(), None);
    floor.amend(id, until(limit(1, 10), at_ten)).unwrap();
    floor.advance_to("2026-03-02T10:00:00Z");
    assert_eq!(floor.changes(id), [Change::Expired]);
}

#[test]
fn ending_a_scheduled_day_early_closes_the_market_until_the_next() {
    let mut floor = london("2026-03-26T09:00:00Z");
    floor.command(Command::EndOfDay {});
    assert_eq!(floor.market.phase(ACME), Phase::Closed);
    assert_eq!(floor.market.next_deadline(), Some(time("2026-03-27T08:00:00Z")));
}

#[test]
fn a_schedule_runs_out_at_the_end_of_time() {
    let mut floor = london("2262-04-01T00:00:00Z");
    floor.now = xchg_units::Timestamp::MAX;
    floor.act(Market::on_timer);
    assert_eq!(floor.market.next_deadline(), None);
}
