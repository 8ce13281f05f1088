//! A compiled shader, run in dispatches so short that the desktop stays alive and no watchdog fires.

use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use cardioid_cancel::Cancel;
use cardioid_kernel::{Lanes, LoadedShader, Shader, ShaderError};
use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::{BindGroup, Buffer, BufferUsages};

use crate::budget::Budget;
use crate::connection::Connection;

/// The operations for each lane in the first dispatch. Even a software adapter does that many in time.
const FIRST_OPERATIONS: usize = 4096;
/// The wait after which a device is taken to have hung.
const TIMEOUT: Duration = Duration::from_secs(20);
/// With no more lanes running than this, a dispatch says nothing of how long another run's first may take.
const FEW_LANES: usize = Lanes::CAPACITY / 8;

/// A shader's pipeline, with its constants and the table that it streams.
pub(crate) struct GpuShader {
    connection: Arc<Connection>,
    pipeline: wgpu::ComputePipeline,
    table: Buffer,
    row_length: u32,
    constants: Vec<f32>,
    columns: usize,
    /// The budget that a run begins with, which earlier runs have adjusted.
    first_budget: Mutex<Budget>,
}

/// The buffers of one run.
struct Buffers {
    /// The uniform `Job` of `loop.wgsl`: four counts, and then the constants.
    job: Buffer,
    lanes: Buffer,
    /// A copy of the lanes that the processor can map.
    readback: Buffer,
    bind_group: BindGroup,
}

impl GpuShader {
    pub(crate) fn new(
        connection: &Arc<Connection>,
        shader: &Shader,
        table: &[f32],
        row_length: usize,
    ) -> Result<Self, String> {
        let mut constants = shader.constants.clone();
        // The shader reads them as an array of `vec4f`, which cannot be empty.
        constants.resize(constants.len().next_multiple_of(4).max(4), 0.0);
        connection.attempt(|| {
            Ok(Self {
                connection: connection.clone(),
                pipeline: connection.pipeline(&shader.text)?,
                table: buffer_with(connection, if table.is_empty() { &[0.0] } else { table }, BufferUsages::STORAGE),
                row_length: row_length as u32,
                constants,
                columns: shader.columns,
                first_budget: Budget::new((FIRST_OPERATIONS / shader.operations) as u32).into(),
            })
        })
    }

    fn buffers(&self, numbers: &[f32]) -> Buffers {
        let device = &self.connection.device;
        let job = buffer_with(
            &self.connection,
            &[&[0.0; 4], &self.constants[..]].concat(),
            BufferUsages::UNIFORM | BufferUsages::COPY_DST,
        );
        let lanes = buffer_with(&self.connection, numbers, BufferUsages::STORAGE | BufferUsages::COPY_SRC);
        let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
        let readback = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: lanes.size(),
            usage,
            mapped_at_creation: false,
        });
        // The order is that of the bindings in `loop.wgsl`.
        let entries = (0..).zip([&job, &lanes, &self.table]);
        let entries: Vec<_> = entries
            .map(|(binding, buffer)| wgpu::BindGroupEntry { binding, resource: buffer.as_entire_binding() })
            .collect();
        let layout = &self.pipeline.get_bind_group_layout(0);
        let bind_group =
            device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries });
        Buffers { job, lanes, readback, bind_group }
    }

    /// Takes up to `budget` steps in each of `count` lanes, and reads the lanes back into `numbers`.
    fn dispatch(
        &self,
        buffers: &Buffers,
        count: u32,
        limit: u32,
        budget: u32,
        numbers: &mut [f32],
    ) -> Result<(), String> {
        let Connection { device, queue, .. } = &*self.connection;
        queue.write_buffer(&buffers.job, 0, bytemuck::cast_slice(&[count, limit, budget, self.row_length]));
        let mut encoder = device.create_command_encoder(&Default::default());
        {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, &buffers.bind_group, &[]);
            pass.dispatch_workgroups(count.div_ceil(Shader::WORKGROUP as u32), 1, 1);
        }
        encoder.copy_buffer_to_buffer(&buffers.lanes, 0, &buffers.readback, 0, None);
        let (sender, mapped) = mpsc::channel();
        encoder.map_buffer_on_submit(&buffers.readback, wgpu::MapMode::Read, .., move |outcome| {
            // After a timeout nobody is listening.
            let _ = sender.send(outcome);
        });
        let submission_index = Some(queue.submit([encoder.finish()]));

        let finished = wait_with_timeout(|timeout| {
            let wait = wgpu::PollType::Wait { submission_index: submission_index.clone(), timeout: Some(timeout) };
            device.poll(wait)
        });
        finished.map_err(|error| error.to_string())?;
        let outcome = wait_with_timeout(|timeout| mapped.recv_timeout(timeout)).map_err(|error| error.to_string())?;
        outcome.map_err(|error| error.to_string())?;
        bytemuck::cast_slice_mut(numbers).copy_from_slice(&buffers.readback.get_mapped_range(..));
        buffers.readback.unmap();
        Ok(())
    }
}

impl LoadedShader for GpuShader {
    fn run(&self, lanes: &mut Lanes, count: usize, limit: u32, cancel: &Cancel) -> Result<(), ShaderError> {
        let columns = (0..self.columns).flat_map(|column| &lanes.column(column)[..count]);
        let mut numbers: Vec<f32> = columns.map(|&number| number as f32).collect();
        let ran = self.connection.attempt(|| {
            let buffers = self.buffers(&numbers);
            let first_budget = || self.first_budget.lock().unwrap_or_else(PoisonError::into_inner);
            let mut budget = *first_budget();
            loop {
                let began = Instant::now();
                self.dispatch(&buffers, count as u32, limit, budget.steps, &mut numbers)?;
                // Lanes only ever halt, so what suits this dispatch is safe for the run's next.
                budget = budget.after(began.elapsed());
                // The last two columns are the steps and the verdicts.
                let (steps, verdicts) = numbers[(self.columns - 2) * count..].split_at(count);
                let running = steps
                    .iter()
                    .zip(verdicts)
                    .filter(|&(&steps, &verdict)| verdict == 0.0 && steps < limit as f32)
                    .count();
                if running > FEW_LANES || budget.steps < first_budget().steps {
                    *first_budget() = budget;
                }
                if running == 0 || cancel.is_cancelled() {
                    return Ok(());
                }
            }
        });
        ran.map_err(ShaderError::Device)?;
        cancel.check().map_err(ShaderError::Cancelled)?;
        for (column, values) in numbers.chunks(count).enumerate() {
            for (number, &value) in lanes.column_mut(column).iter_mut().zip(values) {
                *number = value.into();
            }
        }
        Ok(())
    }
}

/// Waits in two halves, since the time that the process spends suspended can use up only one.
fn wait_with_timeout<T, E>(wait: impl Fn(Duration) -> Result<T, E>) -> Result<T, E> {
    wait(TIMEOUT / 2).or_else(|_| wait(TIMEOUT / 2))
}

fn buffer_with(connection: &Connection, numbers: &[f32], usage: BufferUsages) -> Buffer {
    connection.device.create_buffer_init(&BufferInitDescriptor {
        label: None,
        contents: bytemuck::cast_slice(numbers),
        usage,
    })
}
