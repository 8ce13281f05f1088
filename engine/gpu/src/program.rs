//! A compiled shader, run in dispatches so short that the desktop stays alive and no watchdog fires.

use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use cardioid_cancel::Cancel;
use cardioid_kernel::{Lanes, Loaded, Shader};
use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::{BindGroup, Buffer, BufferUsages};

use crate::budget::Budget;
use crate::connection::Connection;

/// For each lane, in the first dispatch. Even a software adapter does that in time.
const FIRST_OPERATIONS: usize = 4096;
/// After this a device is taken to have hung.
const PATIENCE: Duration = Duration::from_secs(20);

pub(crate) struct Program {
    connection: Arc<Connection>,
    pipeline: wgpu::ComputePipeline,
    table: Buffer,
    row_length: u32,
    constants: Vec<f32>,
    columns: usize,
    /// What a run begins with.
    first_budget: Mutex<Budget>,
}

/// The buffers of one run.
struct Buffers {
    job: Buffer,
    lanes: Buffer,
    readable: Buffer,
    bound: BindGroup,
}

impl Program {
    pub(crate) fn new(
        connection: &Arc<Connection>,
        shader: &Shader,
        table: &[f32],
        row_length: usize,
    ) -> Result<Self, String> {
        let mut constants = shader.constants.clone();
        constants.resize(constants.len().next_multiple_of(4).max(4), 0.0);
        connection.attempt(|| {
            Ok(Self {
                connection: connection.clone(),
                pipeline: connection.pipeline(&shader.text)?,
                table: filled(connection, if table.is_empty() { &[0.0] } else { table }, BufferUsages::STORAGE),
                row_length: row_length as u32,
                constants,
                columns: shader.columns,
                first_budget: Budget::new((FIRST_OPERATIONS / shader.operations) as u32).into(),
            })
        })
    }

    fn buffers(&self, numbers: &[f32]) -> Buffers {
        let device = &self.connection.device;
        let job = filled(
            &self.connection,
            &[&[0.0; 4], &self.constants[..]].concat(),
            BufferUsages::UNIFORM | BufferUsages::COPY_DST,
        );
        let lanes = filled(&self.connection, numbers, BufferUsages::STORAGE | BufferUsages::COPY_SRC);
        let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
        let readable = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: lanes.size(),
            usage,
            mapped_at_creation: false,
        });
        let entries = (0..).zip([&job, &lanes, &self.table]);
        let entries: Vec<_> = entries
            .map(|(binding, buffer)| wgpu::BindGroupEntry { binding, resource: buffer.as_entire_binding() })
            .collect();
        let layout = &self.pipeline.get_bind_group_layout(0);
        let bound = device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries });
        Buffers { job, lanes, readable, bound }
    }

    /// Leaves the lanes in `numbers`.
    fn dispatch(&self, buffers: &Buffers, [count, limit, budget]: [u32; 3], numbers: &mut [f32]) -> Result<(), String> {
        let Connection { device, queue, .. } = &*self.connection;
        queue.write_buffer(&buffers.job, 0, bytemuck::cast_slice(&[count, limit, budget, self.row_length]));
        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &buffers.bound, &[]);
        pass.dispatch_workgroups(count.div_ceil(Shader::WORKGROUP as u32), 1, 1);
        drop(pass);
        encoder.copy_buffer_to_buffer(&buffers.lanes, 0, &buffers.readable, 0, None);
        let (sender, mapped) = mpsc::channel();
        encoder
            .map_buffer_on_submit(&buffers.readable, wgpu::MapMode::Read, .., move |outcome| _ = sender.send(outcome));
        let submission_index = Some(queue.submit([encoder.finish()]));

        let finished = patiently(|timeout| {
            let wait = wgpu::PollType::Wait { submission_index: submission_index.clone(), timeout: Some(timeout) };
            device.poll(wait)
        });
        finished.map_err(|error| error.to_string())?;
        let outcome = patiently(|timeout| mapped.recv_timeout(timeout)).map_err(|error| error.to_string())?;
        outcome.map_err(|error| error.to_string())?;
        bytemuck::cast_slice_mut(numbers).copy_from_slice(&buffers.readable.get_mapped_range(..));
        buffers.readable.unmap();
        Ok(())
    }
}

impl Loaded for Program {
    fn run(&self, lanes: &mut Lanes, count: usize, limit: u32, cancel: &Cancel) -> Result<(), String> {
        let columns = (0..self.columns).flat_map(|column| &lanes.column(column)[..count]);
        let mut numbers: Vec<f32> = columns.map(|&number| number as f32).collect();
        self.connection.attempt(|| {
            let buffers = self.buffers(&numbers);
            let first_budget = || self.first_budget.lock().unwrap_or_else(PoisonError::into_inner);
            let mut budget = *first_budget();
            loop {
                let began = Instant::now();
                self.dispatch(&buffers, [count as u32, limit, budget.steps], &mut numbers)?;
                // Lanes only ever halt, so what suits this dispatch is safe for the run's next.
                budget = budget.after(began.elapsed());
                let (steps, verdicts) = numbers[(self.columns - 2) * count..].split_at(count);
                let going = steps
                    .iter()
                    .zip(verdicts)
                    .filter(|&(&steps, &verdict)| verdict == 0.0 && steps < limit as f32)
                    .count();
                // A dispatch in which few lanes work says nothing of how long another run's first may take.
                if going > Lanes::CAPACITY / 8 || budget.steps < first_budget().steps {
                    *first_budget() = budget;
                }
                if going == 0 || cancel.is_cancelled() {
                    return Ok(());
                }
            }
        })?;
        for (column, values) in numbers.chunks(count).enumerate() {
            lanes.column_mut(column).iter_mut().zip(values).for_each(|(number, &value)| *number = value.into());
        }
        Ok(())
    }
}

/// Waits in two halves, since the time that the process spends suspended can use up only one.
fn patiently<T, E>(wait: impl Fn(Duration) -> Result<T, E>) -> Result<T, E> {
    wait(PATIENCE / 2).or_else(|_| wait(PATIENCE / 2))
}

fn filled(connection: &Connection, numbers: &[f32], usage: BufferUsages) -> Buffer {
    connection.device.create_buffer_init(&BufferInitDescriptor {
        label: None,
        contents: bytemuck::cast_slice(numbers),
        usage,
    })
}
