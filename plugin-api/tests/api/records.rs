//! Records, and stopping the run.

use parsimony_api::Bench;
use parsimony_api::prelude::*;

use crate::failure;

#[data]
#[derive(Debug, PartialEq)]
struct Sale {
    item: String,
    paid: Option<Time>,
}

#[derive(Params)]
struct Settings {
    limit: Option<u32>,
}

#[data]
#[derive(Default)]
struct Till {
    sold: u32,
}

#[model(params = Settings, stops = "limit")]
impl Till {
    #[record]
    const SALE: Record<Sale>;
    #[record("unsold")]
    const LEFT: Record<Sale>;

    #[input]
    fn sell(&mut self, item: String, cx: &mut Context<Self>) -> Result {
        cx.emit_with(Self::SALE, |cx| Sale { item: item.clone(), paid: Some(cx.now()) });
        self.sold += 1;
        if self.sold >= cx.params().limit.unwrap_or(3) {
            cx.stop_run();
        }
        if item.is_empty() { Err("nothing was sold".into()) } else { Ok(()) }
    }

    #[end]
    fn close(&mut self, cx: &mut Context<Self>) {
        cx.emit(Self::LEFT, Sale { item: "bread".into(), paid: None });
        cx.stop_run();
    }
}

#[test]
fn rows_come_back_by_kind_but_not_from_a_failed_event() -> Result {
    let mut bench = Bench::<Till>::builder().start()?;
    bench.advance("2s")?;
    bench.deliver(Till::SELL, "tea".into())?;
    assert_eq!(failure(bench.deliver(Till::SELL, String::new())), "nothing was sold");
    bench.end()?;
    assert_eq!(bench.records(Till::SALE), [Sale { item: "tea".into(), paid: Some(bench.now()) }]);
    assert_eq!(bench.records(Till::LEFT), [Sale { item: "bread".into(), paid: None }]);
    assert_eq!(bench.stopped(), None);
    Ok(())
}

#[test]
fn the_first_stop_counts() -> Result {
    let mut bench = Bench::<Till>::builder().param("limit", 2).start()?;
    let mut stops = Vec::new();
    for _ in 0..3 {
        bench.advance("1s")?;
        bench.deliver(Till::SELL, "tea".into())?;
        stops.push(bench.stopped());
    }
    let second = Some(Time::ZERO + bench.duration("2s"));
    assert_eq!(stops, [None, second, second]);
    Ok(())
}

#[test]
fn a_stop_must_be_declared() -> Result {
    let mut bench = Bench::<Till>::builder().start()?;
    bench.deliver(Till::SELL, "tea".into())?;
    bench.deliver(Till::SELL, "tea".into())?;
    assert_eq!(
        failure(bench.deliver(Till::SELL, "tea".into())),
        "it stopped the run, which its model may do only with the parameter `limit`"
    );
    Ok(())
}

#[data]
#[derive(Default)]
struct Cyclist;

#[model(stops)]
impl Cyclist {
    #[record]
    const SALE: Record<Sale>;

    #[cycle]
    async fn cycle(&mut self, cx: &mut Context<Self>) {
        cx.emit(Self::SALE, Sale { item: "lap".into(), paid: Some(cx.now()) });
        cx.hold(cx.duration(1.0)).await;
        cx.stop_run();
    }
}

#[test]
fn a_replayed_cycle_emits_nothing_twice() -> Result {
    let mut bench = Bench::<Cyclist>::builder().start()?;
    bench.roll_back()?;
    bench.advance("1s")?;
    assert_eq!((bench.records(Cyclist::SALE).len(), bench.stopped()), (2, Some(bench.now())));
    Ok(())
}

#[test]
fn what_cannot_be_a_record_or_a_stop_is_refused_by_name() {
    macro_rules! refusal {
        ($($option:ident = $value:literal)?; $($row:ty)?) => {{
            #[data]
            #[derive(Default)]
            struct Wrong;

            #[model($($option = $value)?)]
            impl Wrong {
                $(#[record] const ROW: Record<$row>;)?
            }
            failure(Bench::<Wrong>::builder().start())
        }};
    }
    #[data]
    struct Timed {
        time: Time,
    }
    #[data]
    struct Renamed {
        #[serde(alias = "old")]
        new: u32,
    }
    assert!(refusal!(; Renamed).ends_with("not `new` and `old`; remove the alias"));
    assert!(refusal!(; (u32, u32)).ends_with("`row`, its row must be a struct with named fields"));
    assert!(refusal!(; Timed).ends_with("every record has a column `time`; rename that field"));
    assert!(refusal!(stops = "limit";).ends_with("`stops` names `limit`, which is no parameter"));
    assert!(refusal!(icon = "<script>";).contains("`<script>` is neither one of"));
}
