#![allow(dead_code)]
mod error; mod input; mod model; mod output; mod report; mod scene;
pub use error::*; pub use scene::Scene;
pub fn tmp(a:&[String]) { let s=Scene::load(&a[1]).unwrap(); let t=std::time::Instant::now(); let r=report::picture::render(&s.program); let e=t.elapsed(); std::fs::write(&a[2], r.picture.png().unwrap()).unwrap(); println!("${:04x} {:?} {:?}", r.clxdat, e, r.lack);}
