use parsimony_api::prelude::*;

struct Server;

#[model(param = Settings)]
impl Server {}

#[model]
impl Server {
    #[output(several)]
    const OUT: Output<u32>;
}

#[model]
impl Server {
    #[output]
    const OUT: u32;
}

#[model]
impl Server {
    #[stat]
    const SERVED: Counter = 0;
}

#[model]
impl Server {
    #[input("in.put")]
    fn arrive(&mut self, job: u32) {}
}

#[model]
impl Server {
    #[input]
    fn arrive(&mut self, cx: &mut Context<Self>, job: u32) {}
}

#[model]
impl Server {
    #[input]
    fn arrive(&mut self, job: u32, cx: Context<Self>) {}
}

#[model]
impl Server {
    #[timer]
    fn depart(cx: &mut Context<Self>) {}
}

#[model]
impl Server {
    #[input]
    async fn arrive(&mut self, job: u32) {}
}

#[model]
impl Server {
    #[stat]
    const SERVED: Counter;
    #[timer]
    fn served(&mut self) {}
}

#[model]
impl Server {
    #[input]
    const IN: Input<u32>;
}

#[model]
impl Server {
    #[timer]
    fn depart(&mut self) {}
    #[cycle]
    async fn cycle(&mut self, cx: &mut Context<Self>) {}
}

#[model]
impl Server {
    #[cfg(test)]
    #[timer]
    fn depart(&mut self) {}
}

#[derive(Params)]
struct Settings {
    #[param(minimum = 1)]
    servers: u32,
}

#[derive(Params)]
enum Policy {
    Weighted(f64),
}

fn main() {}
