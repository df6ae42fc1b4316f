//! The parameters, statistics and timers that all models at packet level declare alike.

/// Declares a table of parameters with those of links added.
macro_rules! settings {
    (pub struct $name:ident { $($fields:tt)* }) => {
        #[derive(Params)]
        pub struct $name {
            $($fields)*
            /// The rate in each direction, such as "100Mbit/s".
            #[param(channels = "link")]
            bandwidth: PerChannel<$crate::units::Bandwidth>,
            /// How many packets may wait at each end, besides the one being transmitted.
            #[param(channels = "link", default = 100)]
            queue: PerChannel<u32>,
            /// The chance that a packet is lost in transmission.
            #[param(channels = "link", default = 0, min = 0, max = 1)]
            loss: PerChannel<f64>,
            /// A DCTCP packet that finds at least so many waiting is marked; without it, none is.
            #[param(channels = "link")]
            ecn_threshold: PerChannel<Option<u32>>,
            /// The spans in which the link is broken, such as `[["1s", "2s"]]`. One without an
            /// end, `["5s"]`, lasts for ever.
            #[param(channels = "link")]
            down: PerChannel<$crate::outages::Outages>,
            /// What the link counts for in routes and in spanning trees.
            #[expect(dead_code, reason = "routes read it from the graph")]
            #[param(channels = "link", default = 1, min = 1)]
            cost: PerChannel<u32>,
            /// The link's label in statistics; without it, its number at each end, from 0.
            #[param(channels = "link")]
            name: PerChannel<Option<String>>,
            #[param(skip)]
            pub links: Vec<$crate::link::Link>,
            #[param(skip)]
            pub routes: std::sync::Arc<$crate::routes::Routes>,
        }

        impl $name {
            fn gather_links<M: $crate::device::Device>(
                &mut self,
                setup: &Setup<M>,
            ) -> Result<(), ParamError> {
                self.routes = setup.graph(M::PORT)?;
                let labels = $crate::link::labels(&self.name).into_iter().enumerate();
                let links = labels.map(|(link, label)| $crate::link::Link {
                    bandwidth: self.bandwidth[link],
                    queue: self.queue[link],
                    loss: self.loss[link],
                    ecn_threshold: self.ecn_threshold[link],
                    down: self.down[link].clone(),
                    label,
                });
                self.links = links.collect();
                Ok(())
            }
        }
    };
}
pub(crate) use settings;

/// Declares a model with the statistics and the timer of links added. The model has an output
/// `LINK` and a field `links`.
macro_rules! device {
    (#[model(params = $params:ident, icon = $icon:expr)] impl $name:ident { $($items:tt)* }) => {
        #[model(
            params = $params,
            icon = $icon,
            icon("transmitting") = [$icon, parsimony_api::icons::SIGNAL].concat()
        )]
        impl $name {
            $($items)*

            /// Packets that came in by a link.
            #[stat]
            const ARRIVED: Counter;
            /// Packets that have left by a link in full, and were not lost.
            #[stat]
            const TRANSMITTED: Counter;
            /// Packets dropped here. Labels give the cause: `queue`, `loss`, `down` or `no-route`.
            #[stat]
            const DROPPED: Counter;
            /// Packets that came in and were meant for somewhere else, as flooded copies are.
            #[stat]
            const IGNORED: Counter;
            /// Packets that were marked here as having met congestion.
            #[stat]
            const MARKED: Counter;
            /// Time that a packet waits for its link.
            #[stat]
            const WAIT: DurationTally;
            /// Packets that wait here or are being transmitted.
            #[stat]
            const QUEUE: Level;
            /// The share of its links that are transmitting. With several, labels give each one's.
            #[stat]
            const UTILIZATION: Level;

            // It comes before an arrival at the same instant, which then finds the place free.
            #[timer(priority = -1)]
            fn transmission_ends(
                &mut self,
                transmission: $crate::device::Transmission,
                cx: &mut Context<Self>,
            ) {
                self.links.finish(transmission, cx);
            }

            #[timer(priority = -1)]
            fn transmission_is_cut(&mut self, link: usize, cx: &mut Context<Self>) {
                self.links.cut(link, cx);
            }
        }

        impl $crate::device::Device for $name {
            const PORT: Output<$crate::frame::Frame, Self> = Self::LINK;
            const TRANSMITTED_TIMER: Timer<$crate::device::Transmission, Self> =
                Self::TRANSMISSION_ENDS;
            const CUT_TIMER: Timer<usize, Self> = Self::TRANSMISSION_IS_CUT;
            const LINK_STATS: $crate::device::LinkStats<Self> = $crate::device::LinkStats {
                arrived: Self::ARRIVED,
                transmitted: Self::TRANSMITTED,
                dropped: Self::DROPPED,
                marked: Self::MARKED,
                wait: Self::WAIT,
                queue: Self::QUEUE,
                utilization: Self::UTILIZATION,
            };

            fn links(params: &$params) -> &[$crate::link::Link] {
                &params.links
            }

            fn routes(params: &$params) -> &$crate::routes::Routes {
                &params.routes
            }
        }
    };
}
pub(crate) use device;
