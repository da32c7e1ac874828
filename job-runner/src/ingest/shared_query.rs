//! Lets several processes read one query under one snapshot.
//!
//! The database keeps a snapshot only as long as the transaction that made it. So the process that has that transaction,
//! the leader, is responsible for the whole result. The others only help: they claim strands and deliver their rows,
//! and the leader reads every strand that is not delivered in time.

use std::{
    sync::{Mutex, PoisonError},
    thread::sleep,
    time::{Duration, Instant, SystemTime},
};

use ssv_sources::Invitation;

use super::{intake::StagedRows, strand::StrandReader};
use crate::{Error, Job, Result, Share, staging::Staged};

const POLL: Duration = Duration::from_millis(200);

/// A helper gives up after this long, because its pod may take the room that the leader's pod is waiting for.
const WAIT_FOR_LEADER: Duration = Duration::from_secs(60);

/// A helper gets this long beyond the leader's own slowest strand.
const WAIT_FOR_HELPER: Duration = Duration::from_secs(10);

/// One leader's attempt at the query. A later attempt has another snapshot, so it uses nothing of this one.
#[derive(Clone, Copy)]
struct Attempt<'a> {
    job: &'a Job<'a>,
    number: i64,
}

impl Attempt<'_> {
    /// Returns whether the strand is now this process's to read. Of two tickets, the store keeps the first.
    fn claim(self, strand: usize) -> Result<bool> {
        let (key, ticket) = (Staged::Claim.key(strand, self.number), rand::random::<u64>());
        self.job.staging().put(key, &ticket)?;
        Ok(self.job.staging().get::<u64>(key)? == ticket)
    }

    fn deliver(self, strand: usize, part: &StagedRows) -> Result<()> {
        self.job.staging().put(Staged::Strand.key(strand, self.number), part)
    }

    fn is_delivered(self, strand: usize) -> Result<bool> {
        self.job.staging().has(Staged::Strand.key(strand, self.number))
    }
}

/// Returns all the rows.
pub fn lead(reader: StrandReader, invitation: &Invitation) -> Result<StagedRows> {
    let StrandReader { job, source, .. } = reader;
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    let (attempt, strands) = (Attempt { job, number: now.as_micros() as i64 }, Share::ALL.of(source.strands()));
    job.staging().put(Staged::Invitation.key(0, attempt.number), invitation)?;
    let slowest = Mutex::new(Duration::ZERO);
    let read = |strand: usize| {
        let start = Instant::now();
        attempt.deliver(strand, &reader.read(0, strand)?)?;
        let mut slowest = slowest.lock().unwrap_or_else(PoisonError::into_inner);
        *slowest = start.elapsed().max(*slowest);
        Ok(())
    };
    job.for_each_unit(&strands, |strand| if attempt.claim(strand)? { read(strand) } else { Ok(()) })?;
    let deadline = Instant::now() + *slowest.lock().unwrap_or_else(PoisonError::into_inner) + WAIT_FOR_HELPER;
    job.for_each_unit(&strands, |strand| {
        while !attempt.is_delivered(strand)? {
            if Instant::now() < deadline { sleep(POLL) } else { read(strand)? }
        }
        Ok(())
    })?;
    let mut all = StagedRows::default();
    strands.iter().try_for_each(|strand| all.add(job.staging().get(Staged::Strand.key(*strand, attempt.number))?))?;
    Ok(all)
}

pub fn help(reader: StrandReader) -> Result<()> {
    let (job, deadline) = (reader.job, Instant::now() + WAIT_FOR_LEADER);
    let number = loop {
        if job.staging().has(Staged::Ingested.of(0))? || Instant::now() > deadline {
            return Ok(());
        }
        match job.store.staged_parts(&job.build, Staged::Invitation as i16, 0)?.pop() {
            Some((number, _)) => break number,
            None => sleep(POLL),
        }
    };
    let (attempt, invitation) =
        (Attempt { job, number }, job.staging().get::<Invitation>(Staged::Invitation.key(0, number))?);
    let helped = job.for_each_unit(&Share::ALL.of(invitation.selects.len()), |strand| {
        if !attempt.claim(strand)? {
            return Ok(());
        }
        let rows = reader.read_for(&invitation, strand)?;
        job.progress.note(&format!("read range {strand} of the query for another process"));
        attempt.deliver(strand, &rows)
    });
    // A helper may fail quietly. The leader reads what is left, and reports the fault if it meets it too.
    if let Err(Error::Source(_)) = helped { Ok(()) } else { helped }
}
