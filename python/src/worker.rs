//! Values that cannot leave their thread, held from Python, where any thread may use or drop any object.
//!
//! Each Python thread has a worker thread, which owns the values that it builds. Python holds only a [`Handle`], and
//! sends the worker jobs. A worker takes its jobs in order, so a value is in its store before any job that names it.
//! While it works, the caller waits without the GIL and looks out for signals.

use std::any::Any;
use std::cell::RefCell;
use std::collections::HashMap;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use qgc::{Budget, Limit};

use crate::raising::Fault;

/// How often a waiting caller lets Python handle signals.
const PULSE: Duration = Duration::from_millis(20);
/// How long a caller waits once the time is up. One operation on huge integers cannot be stopped from inside.
const GRACE: Duration = Duration::from_millis(1500);

/// The seconds that a call may take.
pub type Timeout = Option<f64>;

type Job = Box<dyn FnOnce(&mut Store) + Send>;

#[derive(Default)]
pub struct Store(HashMap<u64, Box<dyn Any>>);

/// The name of a `T` in one worker's store.
pub struct Key<T>(u64, PhantomData<fn() -> T>);

impl<T> Clone for Key<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Key<T> {}

impl Store {
    pub fn get<T: 'static>(&self, key: Key<T>) -> &T {
        self.0.get(&key.0).and_then(|value| value.downcast_ref()).expect("a value is stored before it is used")
    }

    fn put<T: 'static>(&mut self, key: Key<T>, value: T) {
        self.0.insert(key.0, Box::new(value));
    }
}

/// Its thread ends when no handle and no Python thread refers to it any more.
#[derive(Clone)]
pub struct Worker {
    jobs: Arc<Sender<Job>>,
    /// A forked child has a copy of this struct, but not of the thread.
    process: u32,
}

thread_local! {
    static OWN: RefCell<Option<Worker>> = const { RefCell::new(None) };
}

impl Worker {
    /// The calling thread's.
    pub fn own() -> PyResult<Worker> {
        if let Some(worker) = OWN.with_borrow(Option::clone).filter(Worker::is_in_this_process) {
            return Ok(worker);
        }
        let (jobs, queue) = mpsc::channel::<Job>();
        let serve = move || {
            let mut store = Store::default();
            for job in queue {
                // A panic drops the job's reply, which tells its caller. The other values are still good.
                _ = catch_unwind(AssertUnwindSafe(|| job(&mut store)));
            }
        };
        std::thread::Builder::new().name("qgc".into()).stack_size(qgc::bindings::STACK_BYTES).spawn(serve)?;
        let worker = Worker { jobs: Arc::new(jobs), process: std::process::id() };
        OWN.set(Some(worker.clone()));
        Ok(worker)
    }

    pub fn is(&self, other: &Worker) -> bool {
        Arc::ptr_eq(&self.jobs, &other.jobs)
    }

    fn is_in_this_process(&self) -> bool {
        self.process == std::process::id()
    }

    fn send(&self, job: impl FnOnce(&mut Store) + Send + 'static) -> Result<(), Fault> {
        if !self.is_in_this_process() {
            return Err(Fault::Forked);
        }
        self.jobs.send(Box::new(job)).map_err(|_| Fault::Panicked)
    }

    fn new_handle<T>(&self) -> Handle<T> {
        static KEYS: AtomicU64 = AtomicU64::new(0);
        Handle { worker: self.clone(), key: Key(KEYS.fetch_add(1, Ordering::Relaxed), PhantomData) }
    }

    /// Builds a value by a step that cannot fail, without waiting for it.
    pub fn build<T: 'static>(&self, step: impl FnOnce(&Store) -> T + Send + 'static) -> PyResult<Handle<T>> {
        let handle = self.new_handle();
        let key = handle.key;
        self.send(move |store| {
            let value = step(store);
            store.put(key, value);
        })?;
        Ok(handle)
    }

    /// Builds a value by work that may fail or take long.
    pub fn compute<T: 'static>(
        &self,
        py: Python,
        timeout: Timeout,
        work: impl FnOnce(&Store) -> Result<T, Fault> + Send + 'static,
    ) -> PyResult<Handle<T>> {
        let handle = self.new_handle();
        let key = handle.key;
        self.call(py, timeout, move |store| work(store).map(|value| store.put(key, value)))?;
        Ok(handle)
    }

    fn call<R: Send + 'static>(
        &self,
        py: Python,
        timeout: Timeout,
        work: impl FnOnce(&mut Store) -> Result<R, Fault> + Send + 'static,
    ) -> PyResult<R> {
        let allowed = timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds.max(0.0)).ok());
        let deadline = allowed.and_then(|allowed| Instant::now().checked_add(allowed));
        let interrupt = Arc::new(AtomicBool::new(false));
        let budget = allowed.into_iter().fold(Budget::default().interrupt(interrupt.clone()), Budget::timeout);
        let (reply, replies) = mpsc::channel();
        self.send(move |store| _ = reply.send(budget.run(|| work(store))))?;
        match wait(py, replies, deadline) {
            Ok(answer) => answer.map_err(|fault| fault.at(deadline).into()),
            Err(error) => {
                interrupt.store(true, Ordering::Relaxed);
                // It may be busy for a while yet, and new values need not wait for it.
                OWN.with_borrow_mut(|own| own.take_if(|own| own.is(self)));
                Err(error)
            }
        }
    }
}

/// Fails with whatever a signal's handler raises, or once the deadline is well past.
fn wait<R: Send>(py: Python, mut replies: Receiver<R>, deadline: Option<Instant>) -> PyResult<R> {
    loop {
        let replies = &mut replies;
        match py.detach(move || replies.recv_timeout(PULSE)) {
            Ok(reply) => return Ok(reply),
            Err(RecvTimeoutError::Disconnected) => return Err(Fault::Panicked.into()),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
        }
        if deadline.is_some_and(|deadline| deadline.elapsed() > GRACE) {
            return Err(Fault::from(qgc::Error::from(Limit::Time)).at(deadline).into());
        }
    }
}

/// Owns a `T` in a worker's store.
pub struct Handle<T> {
    pub worker: Worker,
    pub key: Key<T>,
}

impl<T: 'static> Handle<T> {
    /// [`Worker::build`], from this value.
    pub fn map<U: 'static>(&self, step: impl FnOnce(&T) -> U + Send + 'static) -> PyResult<Handle<U>> {
        let key = self.key;
        self.worker.build(move |store| step(store.get(key)))
    }

    /// [`Worker::compute`], from this value.
    pub fn compute<U: 'static>(
        &self,
        py: Python,
        timeout: Timeout,
        work: impl FnOnce(&T) -> Result<U, Fault> + Send + 'static,
    ) -> PyResult<Handle<U>> {
        let key = self.key;
        self.worker.compute(py, timeout, move |store| work(store.get(key)))
    }

    /// Brings back something that can cross threads.
    pub fn ask<R: Send + 'static>(
        &self,
        py: Python,
        timeout: Timeout,
        question: impl FnOnce(&T) -> Result<R, Fault> + Send + 'static,
    ) -> PyResult<R> {
        let key = self.key;
        self.worker.call(py, timeout, move |store| question(store.get(key)))
    }
}

impl<T: Clone + 'static> Handle<Vec<T>> {
    /// A handle for each item.
    pub fn items(&self, py: Python) -> PyResult<Vec<Handle<T>>> {
        let count = self.ask(py, None, |items| Ok(items.len()))?;
        (0..count).map(|index| self.map(move |items| items[index].clone())).collect()
    }
}

impl<T> Drop for Handle<T> {
    fn drop(&mut self) {
        let key = self.key.0;
        _ = self.worker.send(move |store| drop(store.0.remove(&key)));
    }
}
