#![allow(dead_code, unused_imports)]
mod error; mod input; mod model; mod output; mod report; mod scene; mod sim; mod lockstep; mod pool;
pub use error::*; pub use scene::Scene; pub use sim::Core; pub use lockstep::*;
pub fn tmp(a:&[String]) { 
 let core = if a[1]=="-" {Core::bundled(None)} else {Core::open(&a[1])}.unwrap();
 let t=std::time::Instant::now();
 let b = match Bench::prepare(&core,&sim::Builder::new().unwrap(),&Default::default()) {Ok(b)=>b,Err(e)=>{println!("{e}");return}};
 println!("{:?} {:?} {:?} {:?}", t.elapsed(), b.targets, b.problems, b.notes);
 let scenes=scene::select(&a[2..]).unwrap();
 let r=pool::map(2,&scenes,||b.worker(),|w,s|w.check(s).into_iter().map(|x|x.0).collect::<Vec<_>>());
 let mut n=0;
 for o in &r { if o.iter().all(|o|o.status==Status::Pass) {n+=1;continue} for o in o { if o.status!=Status::Pass { println!("{} {} {:?} {:?} {:?} {:?} {}",o.scene,o.target,o.status,o.causes,o.allowed,o.message,o.mismatch.as_ref().filter(|_|o.causes.is_empty()&&o.status==Status::Mismatch).map_or(String::new(),|m|format!("{} {} vs {} {} {:?}",m.place(),m.expected,m.actual,m.model,m.facts)));}}}
 println!("{n} pass {:?}",t.elapsed());
}
